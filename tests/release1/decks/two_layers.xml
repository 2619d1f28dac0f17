<!-- Layers on the left and at the bottom, from lab 2 of N. Madden's NASPDEs 2016 course. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1e-6"/>
    <Parameter name="Exact Solution" type="string" value="(cos(pi*x/2) - (exp(-x/eps) - exp(-1/eps))/(1 - exp(-1/eps))) * (1 - y - (exp(-y/eps) - exp(-1/eps))/(1 - exp(-1/eps)))"/>
  </ParameterList>
</ParameterList>
