<!-- f = 1 with u = 0 on the boundary: four layers and four singular corners. The mesh is automatic.
     For eps up to 0.01 the integral is 1 - 4 eps + 16 eps^2/pi and u(eps, eps) = 0.44676049824655. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1e-8"/>
    <Parameter name="Source" type="string" value="1"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Tolerance" type="double" value="1e-9"/>
  </ParameterList>
  <ParameterList name="Output">
    <Parameter name="Probes" type="Array(double)" value="{1e-8, 1e-8}"/>
  </ParameterList>
</ParameterList>
