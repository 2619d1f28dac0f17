<!-- The paper's mesh-degree combination, on its Example 4: a high degree across the needle and a low
     one outside. The solution is a quartic in y. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="0.01"/>
    <Parameter name="Reaction" type="string" value="0"/>
    <Parameter name="Exact Solution" type="string" value="x^2*(1-x)^2 * y^2*(1-y)^2 * exp(-x/eps)"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
    <Parameter name="Layer Sides" type="Array(string)" value="{Left}"/>
    <Parameter name="X Degrees" type="Array(int)" value="{32, 4}"/>
    <Parameter name="Y Degrees" type="Array(int)" value="{4}"/>
  </ParameterList>
</ParameterList>
