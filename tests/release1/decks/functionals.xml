<!-- For stroma-study: both functionals as eps falls, each solved directly. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Exact Solution" type="string" value="(1 - (exp(-x/eps) + exp((x-1)/eps))/(1 + exp(-1/eps))) * (1 - (exp(-y/eps) + exp((y-1)/eps))/(1 + exp(-1/eps)))"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
    <Parameter name="Degree" type="int" value="12"/>
  </ParameterList>
  <ParameterList name="Solver">
    <Parameter name="Method" type="string" value="Direct"/>
    <Parameter name="Maximum Iterations" type="int" value="50"/>
  </ParameterList>
  <ParameterList name="Study">
    <Parameter name="Discretization/Functional" type="Array(string)" value="{Scaled, Published}"/>
    <Parameter name="Problem/Epsilon" type="Array(double)" value="{1, 0.1, 0.01, 1e-3, 1e-4, 1e-6, 1e-10}"/>
    <Parameter name="Report" type="Array(string)" value="{max}"/>
  </ParameterList>
</ParameterList>
