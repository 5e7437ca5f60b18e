<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="León"><coordinates><x>-5.57</x><y>42.6</y></coordinates></node>
   <node id="Málaga"><coordinates><x>-4.42</x><y>36.72</y></coordinates></node>
   <node id="Girona"><coordinates><x>2.82</x><y>41.98</y></coordinates></node>
  </nodes>
  <links>
   <link id="L0"><source>León</source><target>Málaga</target></link>
   <link id="L1"><source>Málaga</source><target>Girona</target></link>
   <link id="L2"><source>Girona</source><target>León</target></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D0"><source>León</source><target>Girona</target><demandValue>35.5</demandValue></demand>
  <demand id="D1"><source>Málaga</source><target>León</target><demandValue>4</demandValue></demand>
 </demands>
</network>
