# SNDlib's nobel-eu, with 28 nodes and 41 links. The links are SNDlib's. The coordinates are the cities' centres, not
# SNDlib's own, and each length is the great circle.
version: 1
name: nobel-eu
source: "SNDlib: Orlowski, Pióro, Tomaszewski and Wessäly, Networks 55(3), 2010"
grid: {spacing_ghz: 100, channels: 40}
nodes:
  Amsterdam: {lat: 52.37, lon: 4.90}
  Athens: {lat: 37.98, lon: 23.73}
  Barcelona: {lat: 41.39, lon: 2.17}
  Belgrade: {lat: 44.82, lon: 20.46}
  Berlin: {lat: 52.52, lon: 13.40}
  Bordeaux: {lat: 44.84, lon: -0.58}
  Brussels: {lat: 50.85, lon: 4.35}
  Budapest: {lat: 47.50, lon: 19.04}
  Copenhagen: {lat: 55.68, lon: 12.57}
  Dublin: {lat: 53.35, lon: -6.26}
  Frankfurt: {lat: 50.11, lon: 8.68}
  Glasgow: {lat: 55.86, lon: -4.25}
  Hamburg: {lat: 53.55, lon: 9.99}
  London: {lat: 51.51, lon: -0.13}
  Lyon: {lat: 45.76, lon: 4.84}
  Madrid: {lat: 40.42, lon: -3.70}
  Milan: {lat: 45.46, lon: 9.19}
  Munich: {lat: 48.14, lon: 11.58}
  Oslo: {lat: 59.91, lon: 10.75}
  Paris: {lat: 48.86, lon: 2.35}
  Prague: {lat: 50.08, lon: 14.44}
  Rome: {lat: 41.90, lon: 12.50}
  Stockholm: {lat: 59.33, lon: 18.07}
  Strasbourg: {lat: 48.57, lon: 7.75}
  Vienna: {lat: 48.21, lon: 16.37}
  Warsaw: {lat: 52.23, lon: 21.01}
  Zagreb: {lat: 45.81, lon: 15.98}
  Zurich: {lat: 47.38, lon: 8.54}
links:
  - {ends: [Amsterdam, Brussels], km: 173}
  - {ends: [Amsterdam, Glasgow], km: 711}
  - {ends: [Amsterdam, Hamburg], km: 365}
  - {ends: [Amsterdam, London], km: 358}
  - {ends: [Athens, Belgrade], km: 808}
  - {ends: [Athens, Rome], km: 1051}
  - {ends: [Barcelona, Lyon], km: 531}
  - {ends: [Barcelona, Madrid], km: 505}
  - {ends: [Belgrade, Budapest], km: 317}
  - {ends: [Belgrade, Zagreb], km: 367}
  - {ends: [Berlin, Copenhagen], km: 356}
  - {ends: [Berlin, Hamburg], km: 255}
  - {ends: [Berlin, Munich], km: 504}
  - {ends: [Berlin, Prague], km: 281}
  - {ends: [Berlin, Warsaw], km: 517}
  - {ends: [Bordeaux, Madrid], km: 554}
  - {ends: [Bordeaux, Paris], km: 499}
  - {ends: [Brussels, Frankfurt], km: 317}
  - {ends: [Brussels, Paris], km: 264}
  - {ends: [Budapest, Prague], km: 442}
  - {ends: [Budapest, Warsaw], km: 545}
  - {ends: [Copenhagen, Oslo], km: 483}
  - {ends: [Dublin, Glasgow], km: 308}
  - {ends: [Dublin, London], km: 463}
  - {ends: [Frankfurt, Hamburg], km: 393}
  - {ends: [Frankfurt, Munich], km: 304}
  - {ends: [Frankfurt, Strasbourg], km: 184}
  - {ends: [London, Paris], km: 343}
  - {ends: [Lyon, Paris], km: 392}
  - {ends: [Milan, Munich], km: 349}
  - {ends: [Milan, Rome], km: 477}
  - {ends: [Milan, Zurich], km: 219}
  - {ends: [Munich, Vienna], km: 355}
  - {ends: [Oslo, Stockholm], km: 416}
  - {ends: [Paris, Strasbourg], km: 397}
  - {ends: [Prague, Vienna], km: 251}
  - {ends: [Rome, Zagreb], km: 516}
  - {ends: [Stockholm, Warsaw], km: 810}
  - {ends: [Zurich, Lyon], km: 335}
  - {ends: [Strasbourg, Zurich], km: 145}
  - {ends: [Vienna, Zagreb], km: 269}
hosts:
  h1: {at: Madrid}
  h2: {at: Stockholm}
