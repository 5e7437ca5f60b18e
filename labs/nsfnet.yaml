# The NSFNET backbone with 14 nodes and 21 links, and a host on each coast.
version: 1
name: nsfnet
source: "Ramaswami and Sivarajan, IEEE JSAC 14(5), 1996, with the lengths and coordinates of Net2Plan's NSFNet_N14_E42"
grid: {spacing_ghz: 50, channels: 80}
nodes:
  Seattle: {lat: 47.66, lon: -122.29}
  PaloAlto: {lat: 37.44, lon: -122.16}
  SanDiego: {lat: 32.89, lon: -117.24}
  SaltLakeCity: {lat: 40.77, lon: -111.84}
  Boulder: {lat: 39.98, lon: -105.27}
  Houston: {lat: 29.76, lon: -95.36}
  Lincoln: {lat: 40.82, lon: -96.70}
  Urbana: {lat: 40.11, lon: -88.23}
  Pittsburgh: {lat: 40.44, lon: -80.00}
  Atlanta: {lat: 33.75, lon: -84.38}
  AnnArbor: {lat: 42.29, lon: -83.71}
  Ithaca: {lat: 42.44, lon: -76.48}
  Princeton: {lat: 40.35, lon: -74.65}
  CollegePark: {lat: 38.99, lon: -76.94}
links:
  - {ends: [Seattle, PaloAlto], km: 1100}
  - {ends: [Seattle, SanDiego], km: 1600}
  - {ends: [Seattle, Urbana], km: 2800}
  - {ends: [PaloAlto, SanDiego], km: 600}
  - {ends: [PaloAlto, SaltLakeCity], km: 1000}
  - {ends: [SanDiego, Houston], km: 2000}
  - {ends: [SaltLakeCity, Boulder], km: 600}
  - {ends: [SaltLakeCity, AnnArbor], km: 2400}
  - {ends: [Boulder, Houston], km: 1100}
  - {ends: [Boulder, Lincoln], km: 800}
  - {ends: [Houston, Atlanta], km: 1200}
  - {ends: [Houston, CollegePark], km: 2000}
  - {ends: [Lincoln, Urbana], km: 700}
  - {ends: [Urbana, Pittsburgh], km: 700}
  - {ends: [Pittsburgh, Atlanta], km: 900}
  - {ends: [Pittsburgh, Ithaca], km: 500}
  - {ends: [Pittsburgh, Princeton], km: 500}
  - {ends: [AnnArbor, Ithaca], km: 800}
  - {ends: [AnnArbor, Princeton], km: 800}
  - {ends: [Ithaca, CollegePark], km: 300}
  - {ends: [Princeton, CollegePark], km: 300}
hosts:
  h1: {at: Seattle}
  h2: {at: CollegePark}
