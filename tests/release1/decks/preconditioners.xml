<!-- For stroma-study: Stroma's preconditioners beside Ifpack2's and a direct solve, on four layers.
     Ifpack2 gets the assembled matrix scaled to a unit diagonal. -->
<ParameterList name="Stroma">
  <ParameterList name="Problem">
    <Parameter name="Exact Solution" type="string" value="(1 - (exp(-x/eps) + exp((x-1)/eps))/(1 + exp(-1/eps))) * (1 - (exp(-y/eps) + exp((y-1)/eps))/(1 + exp(-1/eps)))"/>
  </ParameterList>
  <ParameterList name="Mesh">
    <Parameter name="Type" type="string" value="rp"/>
  </ParameterList>
  <ParameterList name="Solver">
    <Parameter name="Maximum Iterations" type="int" value="2000"/>
  </ParameterList>
  <ParameterList name="Study">
    <Parameter name="Problem/Epsilon" type="Array(double)" value="{1, 1e-2, 1e-6}"/>
    <Parameter name="Mesh/Degree" type="Array(int)" value="{8, 20}"/>
    <ParameterList name="Cases">
      <ParameterList name="Element">
        <Parameter name="Solver/Preconditioner" type="string" value="Element"/>
      </ParameterList>
      <ParameterList name="Element Exact">
        <Parameter name="Solver/Preconditioner" type="string" value="Element Exact"/>
      </ParameterList>
      <ParameterList name="Two-Level">
        <Parameter name="Solver/Preconditioner" type="string" value="Two-Level"/>
      </ParameterList>
      <ParameterList name="Tensor">
        <Parameter name="Solver/Preconditioner" type="string" value="Tensor"/>
      </ParameterList>
      <ParameterList name="Jacobi">
        <ParameterList name="Solver">
          <Parameter name="Preconditioner" type="string" value="Ifpack2 RELAXATION"/>
          <ParameterList name="Ifpack2">
            <Parameter name="relaxation: type" type="string" value="Jacobi"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Symmetric Gauss-Seidel">
        <ParameterList name="Solver">
          <Parameter name="Preconditioner" type="string" value="Ifpack2 RELAXATION"/>
          <ParameterList name="Ifpack2">
            <Parameter name="relaxation: type" type="string" value="Symmetric Gauss-Seidel"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Chebyshev">
        <ParameterList name="Solver">
          <Parameter name="Preconditioner" type="string" value="Ifpack2 CHEBYSHEV"/>
          <ParameterList name="Ifpack2">
            <Parameter name="chebyshev: degree" type="int" value="2"/>
            <Parameter name="chebyshev: eigenvalue max iterations" type="int" value="30"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
      <ParameterList name="RILUK">
        <ParameterList name="Solver">
          <Parameter name="Preconditioner" type="string" value="Ifpack2 RILUK"/>
          <ParameterList name="Ifpack2">
            <Parameter name="fact: iluk level-of-fill" type="int" value="0"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
      <ParameterList name="ILUT">
        <ParameterList name="Solver">
          <Parameter name="Preconditioner" type="string" value="Ifpack2 ILUT"/>
          <ParameterList name="Ifpack2">
            <Parameter name="fact: ilut level-of-fill" type="double" value="1"/>
            <Parameter name="fact: drop tolerance" type="double" value="1e-6"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Element blocks">
        <ParameterList name="Solver">
          <Parameter name="Preconditioner" type="string" value="Ifpack2 BLOCK RELAXATION"/>
          <ParameterList name="Ifpack2">
            <Parameter name="relaxation: type" type="string" value="Jacobi"/>
            <Parameter name="relaxation: container" type="string" value="Dense"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Additive Schwarz">
        <ParameterList name="Solver">
          <Parameter name="Preconditioner" type="string" value="Ifpack2 SCHWARZ"/>
          <ParameterList name="Ifpack2">
            <Parameter name="schwarz: overlap level" type="int" value="0"/>
            <Parameter name="inner preconditioner name" type="string" value="DENSE"/>
          </ParameterList>
        </ParameterList>
      </ParameterList>
      <ParameterList name="Direct">
        <Parameter name="Solver/Method" type="string" value="Direct"/>
      </ParameterList>
    </ParameterList>
    <Parameter name="Report" type="Array(string)" value="{method, iterations, setup, solve, stored_bytes, max}"/>
    <Parameter name="CSV" type="string" value="preconditioners.csv"/>
  </ParameterList>
</ParameterList>
