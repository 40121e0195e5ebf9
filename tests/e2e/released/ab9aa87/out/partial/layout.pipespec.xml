<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="2" name="partial" units="mm">
  <result status="infeasible" length="3000" lower-bound="2985.8468" unsupported="0" profile="yard" gap="0.004718" elbows="1" tees="0"/>
  <branch id="FW-1" radius="16.7">
    <node id="FW-1" kind="source" at="200 500 500"/>
    <node id="open" kind="terminal" at="2500 500 1200"/>
    <run node="FW-1">
      <segment from="200 500 500" to="2500 500 500"/>
      <segment from="2500 500 500" to="2500 500 1200"/>
    </run>
    <parts size="DN25" class="asme-steel">
      <pipe id="FW-1/pipe-1" at="1331 500 500" length="2262" size="DN25">
        <end at="200 500 500" source="FW-1"/>
        <end at="2462 500 500" part="FW-1/elbow-1"/>
      </pipe>
      <elbow id="FW-1/elbow-1" at="2500 500 500" length="76" size="DN25" angle="90">
        <end at="2462 500 500" part="FW-1/pipe-1"/>
        <end at="2500 500 538" part="FW-1/pipe-2"/>
      </elbow>
      <pipe id="FW-1/pipe-2" at="2500 500 869" length="662" size="DN25">
        <end at="2500 500 538" part="FW-1/elbow-1"/>
        <end at="2500 500 1200" terminal="open"/>
      </pipe>
    </parts>
  </branch>
  <explanation kind="terminal-in-solid" proved="true" at="2400 1500 500">
    <unrouted id="FW-1"/>
    <culprit id="buried"/>
    <culprit id="tank"/>
    <message>Terminal buried, at (2400, 1500, 500), lies inside tank.</message>
    <advice>If tank is what it connects to, give it equipment=&quot;tank&quot;. If pipe may run inside tank, name it in a &lt;within&gt; rule. Otherwise move it.</advice>
  </explanation>
  <explanation kind="terminal-in-keep-out" proved="true" at="1000 1490 500" found="10" needed="16.7">
    <unrouted id="FW-1"/>
    <culprit id="in-the-way"/>
    <culprit id="walkway"/>
    <message>Terminal in-the-way, at (1000, 1490, 500), is 10 mm from keep-out zone walkway, and needs 16.7 mm.</message>
    <advice>Move it at least 7 mm away from walkway.</advice>
  </explanation>
  <explanation kind="larger-than-main" proved="true" at="1000 1000 1000" found="16.7" needed="30.15">
    <unrouted id="FW-2"/>
    <culprit id="thirsty"/>
    <culprit id="main"/>
    <message>Terminal thirsty, at (1000, 1000, 1000), is DN50, which is larger than main main, at DN25.</message>
    <advice>Give the terminal or its branch a dn or radius of at most DN25, or enlarge the main.</advice>
  </explanation>
</pipe-spec>
