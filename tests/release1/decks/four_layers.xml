<!-- A layer on every side, on the 3 x 3 rp mesh. The solution is that of "layer-boundary" in
     hpfem/hermes-examples, moved to the unit square. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1e-8"/>
    <Parameter name="Exact Solution" type="string" value="(1 - (exp(-x/eps) + exp((x-1)/eps))/(1 + exp(-1/eps))) * (1 - (exp(-y/eps) + exp((y-1)/eps))/(1 + exp(-1/eps)))"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
    <Parameter name="Degree" type="int" value="24"/>
  </ParameterList>
  <ParameterList name="Output">
    <Parameter name="Probes" type="Array(double)" value="{1e-8, 0.5, 0.5, 0.5}"/>
  </ParameterList>
</ParameterList>
