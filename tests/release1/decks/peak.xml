<!-- Poisson's equation with a sharp peak: problem 4 of the NIST adaptive refinement benchmarks. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1"/>
    <Parameter name="Reaction" type="string" value="0"/>
    <Parameter name="Exact Solution" type="string" value="exp(-1000*((x - 0.5)^2 + (y - 0.5)^2))"/>
  </ParameterList>
</ParameterList>
