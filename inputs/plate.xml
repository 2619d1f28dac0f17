<!-- The deck of doc/tutorial-trilinos.md: a plate that is held at 0 on the left and at the bottom, insulated
     at the top and cooled on the right. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1e-8"/>
    <Parameter name="Source" type="string" value="1 + x*y"/>
    <ParameterList name="Boundary">
      <Parameter name="Dirichlet" type="string" value="0"/>
      <ParameterList name="Top">
        <Parameter name="Neumann" type="string" value="0"/>
      </ParameterList>
      <ParameterList name="Right">
        <Parameter name="Robin" type="string" value="0"/>
        <Parameter name="Robin Coefficient" type="string" value="1/eps"/>
      </ParameterList>
    </ParameterList>
  </ParameterList>
  <ParameterList name="Output">
    <Parameter name="Probes" type="Array(double)" value="{1e-8, 0.5, 0.5, 0.5}"/>
  </ParameterList>
</ParameterList>
