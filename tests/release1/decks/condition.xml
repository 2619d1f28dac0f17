<!-- For stroma-study: the condition number against the degree, on 2 x 2 elements. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Source" type="string" value="exp(x + 2*y)"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="p"/>
    <Parameter name="Elements" type="Array(int)" value="{2, 2}"/>
  </ParameterList>
  <ParameterList name="Study">
    <Parameter name="Problem/Epsilon" type="Array(double)" value="{1, 0.1}"/>
    <ParameterList name="Cases">
      <ParameterList name="Element">
        <Parameter name="Solver/Preconditioner" type="string" value="Element"/>
      </ParameterList>
      <ParameterList name="Tensor">
        <Parameter name="Solver/Preconditioner" type="string" value="Tensor"/>
      </ParameterList>
      <ParameterList name="Published">
        <Parameter name="Discretization/Functional" type="string" value="Published"/>
        <Parameter name="Solver/Preconditioner" type="string" value="Published"/>
      </ParameterList>
      <ParameterList name="Published Unweighted">
        <Parameter name="Discretization/Functional" type="string" value="Published"/>
        <Parameter name="Solver/Preconditioner" type="string" value="Published Unweighted"/>
      </ParameterList>
    </ParameterList>
    <Parameter name="Mesh/Degree" type="Array(int)" value="{4, 8, 16, 24, 32}"/>
    <Parameter name="Report" type="Array(string)" value="{condition_estimate}"/>
  </ParameterList>
</ParameterList>
