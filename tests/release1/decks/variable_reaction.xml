<!-- The solution of the paper's Example 1, with a reaction that varies. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1e-6"/>
    <Parameter name="Reaction" type="string" value="1 + x^2*y^2*exp(x*y/2)"/>
    <Parameter name="Exact Solution" type="string" value="x^3*(1 + y^2) + sin(pi*x^2) + cos(pi*y/2) + (1 + x + y)*(exp(-2*x/eps) + exp(-2*y/eps))"/>
  </ParameterList>
</ParameterList>
