<!-- For stroma-study: the largest error against the degree, for eps from 1 to 1e-12. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Exact Solution" type="string" value="(1 - (exp(-x/eps) + exp((x-1)/eps))/(1 + exp(-1/eps))) * (1 - (exp(-y/eps) + exp((y-1)/eps))/(1 + exp(-1/eps)))"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
  </ParameterList>
  <ParameterList name="Study">
    <Parameter name="Mesh/Degree" type="Array(int)" value="{4, 8, 12, 16, 20, 24, 28, 32}"/>
    <Parameter name="Problem/Epsilon" type="Array(double)" value="{1, 1e-2, 1e-4, 1e-8, 1e-12}"/>
    <Parameter name="Report" type="Array(string)" value="{max}"/>
    <Parameter name="JSON" type="string" value="convergence.json"/>
  </ParameterList>
</ParameterList>
