# A translucent European backbone. It has the size of the STRONGEST European Optical Network as run on CTTC's
# ADRENALINE testbed: 22 nodes, 34 links, 32 channels and three 3R regenerators a node. It is not that network:
# the cities, links and OSNR threshold are made up, and each length is 1.25 times the great circle, to 10 km.
# The hosts are too far apart for a lightpath without a regenerator.
version: 1
name: europe
grid: {spacing_ghz: 100, channels: 32}
rwa: {min_osnr_db: 22}
defaults: {regenerators: 3}
nodes:
  Lisbon: {lat: 38.72, lon: -9.14}
  Madrid: {lat: 40.42, lon: -3.70}
  Barcelona: {lat: 41.39, lon: 2.17}
  Bordeaux: {lat: 44.84, lon: -0.58}
  Paris: {lat: 48.86, lon: 2.35}
  Lyon: {lat: 45.76, lon: 4.84}
  London: {lat: 51.51, lon: -0.13}
  Dublin: {lat: 53.35, lon: -6.26}
  Brussels: {lat: 50.85, lon: 4.35}
  Amsterdam: {lat: 52.37, lon: 4.90}
  Frankfurt: {lat: 50.11, lon: 8.68}
  Zurich: {lat: 47.38, lon: 8.54}
  Milan: {lat: 45.46, lon: 9.19}
  Rome: {lat: 41.90, lon: 12.50}
  Munich: {lat: 48.14, lon: 11.58}
  Hamburg: {lat: 53.55, lon: 9.99}
  Berlin: {lat: 52.52, lon: 13.40}
  Copenhagen: {lat: 55.68, lon: 12.57}
  Stockholm: {lat: 59.33, lon: 18.07}
  Warsaw: {lat: 52.23, lon: 21.01}
  Prague: {lat: 50.08, lon: 14.44}
  Vienna: {lat: 48.21, lon: 16.37}
links:
  - {ends: [Lisbon, Madrid], km: 630}
  - {ends: [Lisbon, Bordeaux], km: 1230}
  - {ends: [Madrid, Barcelona], km: 630}
  - {ends: [Madrid, Bordeaux], km: 690}
  - {ends: [Barcelona, Lyon], km: 660}
  - {ends: [Bordeaux, Paris], km: 620}
  - {ends: [Paris, Lyon], km: 490}
  - {ends: [Paris, London], km: 430}
  - {ends: [Paris, Brussels], km: 330}
  - {ends: [Lyon, Zurich], km: 420}
  - {ends: [Lyon, Milan], km: 420}
  - {ends: [London, Dublin], km: 580}
  - {ends: [London, Amsterdam], km: 450}
  - {ends: [Dublin, Amsterdam], km: 950}
  - {ends: [Brussels, Amsterdam], km: 220}
  - {ends: [Brussels, Frankfurt], km: 400}
  - {ends: [Amsterdam, Hamburg], km: 460}
  - {ends: [Frankfurt, Zurich], km: 380}
  - {ends: [Frankfurt, Munich], km: 380}
  - {ends: [Frankfurt, Hamburg], km: 490}
  - {ends: [Zurich, Milan], km: 270}
  - {ends: [Milan, Rome], km: 600}
  - {ends: [Milan, Munich], km: 440}
  - {ends: [Rome, Vienna], km: 960}
  - {ends: [Munich, Vienna], km: 440}
  - {ends: [Munich, Prague], km: 370}
  - {ends: [Hamburg, Berlin], km: 320}
  - {ends: [Hamburg, Copenhagen], km: 360}
  - {ends: [Berlin, Warsaw], km: 650}
  - {ends: [Berlin, Prague], km: 350}
  - {ends: [Copenhagen, Stockholm], km: 650}
  - {ends: [Stockholm, Warsaw], km: 1010}
  - {ends: [Warsaw, Vienna], km: 690}
  - {ends: [Prague, Vienna], km: 310}
hosts:
  h1: {at: Lisbon}
  h2: {at: Stockholm}
