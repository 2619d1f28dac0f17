<!-- u = 1 on the left and 0 elsewhere, so the data jump at two corners.
     For eps up to 0.01, u(eps, eps) = 0.27661975087672. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Epsilon" type="double" value="1e-6"/>
    <ParameterList name="Boundary">
      <ParameterList name="Left">
        <Parameter name="Dirichlet" type="string" value="1"/>
      </ParameterList>
    </ParameterList>
  </ParameterList>
  <ParameterList name="Output">
    <Parameter name="Probes" type="Array(double)" value="{1e-6, 1e-6}"/>
  </ParameterList>
</ParameterList>
