<!-- Example 5 of Sonia, Husain and Khan,
     "p and rp-Spectral Element Methods for Two-dimensional Elliptic Boundary Layer Problems". -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="0.01"/>
    <Parameter name="Domain" type="Array(double)" value="{-1, 1, -1, 1}"/>
    <Parameter name="Exact Solution" type="string" value="sin(pi*y)*(1 - exp(-(1-x)/eps))"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
    <Parameter name="Layer Sides" type="Array(string)" value="{Right}"/>
    <Parameter name="Degree" type="int" value="32"/>
  </ParameterList>
</ParameterList>
