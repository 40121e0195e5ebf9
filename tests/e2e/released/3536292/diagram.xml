<wiring-diagram version="1" name="released" units="mm">
  <space min="0 0 0" max="2000 2000 2000"/>
  <obstacle id="tank" min="700 700 1100" max="1300 1300 1300"/>
  <pipeline id="M" service="cold-water" dn="50">
    <point at="0 1000 1800"/>
    <point at="2000 1000 1800"/>
    <branch id="B" dn="25" locked="true"><terminal id="T" at="1000 1000 800"/></branch>
  </pipeline>
</wiring-diagram>
