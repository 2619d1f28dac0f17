<!-- Example 4 of Sonia, Husain and Khan,
     "p and rp-Spectral Element Methods for Two-dimensional Elliptic Boundary Layer Problems". -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="0.01"/>
    <Parameter name="Reaction" type="string" value="0"/>
    <Parameter name="Exact Solution" type="string" value="x^2*(1-x)^2 * y^2*(1-y)^2 * exp(-x/eps)"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
    <Parameter name="Layer Sides" type="Array(string)" value="{Left}"/>
    <Parameter name="Degree" type="int" value="32"/>
  </ParameterList>
</ParameterList>
