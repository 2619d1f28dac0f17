<!-- For stroma-study: all 14 tables, in their order, of Sonia, Husain and Khan,
     "p and rp-Spectral Element Methods for Two-dimensional Elliptic Boundary Layer Problems". -->
<ParameterList name="Stroma">
  <ParameterList name="Study">
    <ParameterList name="Cases">
      <ParameterList name="Example 1">
        <ParameterList name="Problem">
          <Parameter name="Reaction" type="string" value="0"/>
          <Parameter name="Exact Solution" type="string" value="x^3*(1 + y^2) + sin(pi*x^2) + cos(pi*y/2) + (1 + x + y)*(exp(-2*x/eps) + exp(-2*y/eps))"/>
        </ParameterList>
        <ParameterList name="Mesh">
          <Parameter name="Type" type="string" value="p"/>
        </ParameterList>
        <ParameterList name="Study">
          <Parameter name="Mesh/Elements" type="Array(string)" value="{{1, 1}, {2, 1}, {2, 2}, {3, 3}}"/>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Example 2">
        <ParameterList name="Problem">
          <Parameter name="Reaction" type="string" value="0"/>
          <Parameter name="Exact Solution" type="string" value="(sin(pi*x/2) - (exp(-(1-x)/eps) - exp(-1/eps))/(1 - exp(-1/eps))) * (y - (exp(-2*(1-y)/eps) - exp(-2/eps))/(1 - exp(-2/eps)))"/>
        </ParameterList>
        <ParameterList name="Mesh">
          <Parameter name="Type" type="string" value="p"/>
        </ParameterList>
        <ParameterList name="Study">
          <Parameter name="Mesh/Elements" type="Array(string)" value="{{1, 1}, {2, 1}, {2, 2}, {3, 3}}"/>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Example 3">
        <ParameterList name="Problem">
          <Parameter name="Reaction" type="string" value="0"/>
          <Parameter name="Exact Solution" type="string" value="x^2*(1-x)^2 * y^2*(1-y)^2 * exp(-(1-x)/eps)"/>
        </ParameterList>
        <ParameterList name="Mesh">
          <Parameter name="Type" type="string" value="p"/>
        </ParameterList>
        <ParameterList name="Study">
          <Parameter name="Mesh/Elements" type="Array(string)" value="{{1, 1}, {2, 1}, {2, 2}, {3, 3}}"/>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Example 4">
        <ParameterList name="Problem">
          <Parameter name="Reaction" type="string" value="0"/>
          <Parameter name="Exact Solution" type="string" value="x^2*(1-x)^2 * y^2*(1-y)^2 * exp(-x/eps)"/>
        </ParameterList>
        <ParameterList name="Mesh">
          <Parameter name="Type" type="string" value="rp"/>
          <Parameter name="Layer Sides" type="Array(string)" value="{Left}"/>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Example 5">
        <ParameterList name="Problem">
          <Parameter name="Domain" type="Array(double)" value="{-1, 1, -1, 1}"/>
          <Parameter name="Exact Solution" type="string" value="sin(pi*y)*(1 - exp(-(1-x)/eps))"/>
        </ParameterList>
        <ParameterList name="Mesh">
          <Parameter name="Type" type="string" value="rp"/>
          <Parameter name="Layer Sides" type="Array(string)" value="{Right}"/>
        </ParameterList>
        <ParameterList name="Study">
          <Parameter name="Mesh/Degree" type="Array(int)" value="{2, 3, 4, 8, 16, 24, 32}"/>
        </ParameterList>
      </ParameterList>
    </ParameterList>
    <Parameter name="Mesh/Degree" type="Array(int)" value="{2, 4, 8, 16, 24, 32}"/>
    <Parameter name="Problem/Epsilon" type="Array(double)" value="{1, 0.5, 0.1, 0.075, 0.025, 0.01}"/>
    <Parameter name="CSV" type="string" value="tables.csv"/>
    <Parameter name="JSON" type="string" value="tables.json"/>
  </ParameterList>
</ParameterList>
