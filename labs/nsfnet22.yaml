# The NSFNET variant with 14 nodes and 22 links, as most studies of flexible grids use it.
version: 1
name: nsfnet22
source: "Chen et al., DeepRMSA, doi:10.1109/jlt.2019.2923615, with the names and coordinates of XLRON's nsfnet_deeprmsa"
grid: {spacing_ghz: 100, channels: 40}
nodes:
  WA: {lat: 47.61, lon: -122.33}
  CA1: {lat: 37.77, lon: -122.41}
  CA2: {lat: 34.05, lon: -118.24}
  UT: {lat: 40.76, lon: -111.89}
  CO: {lat: 39.74, lon: -104.99}
  TX: {lat: 29.76, lon: -95.36}
  NE: {lat: 41.25, lon: -95.93}
  IL: {lat: 41.88, lon: -87.62}
  PA: {lat: 40.44, lon: -79.99}
  GA: {lat: 33.74, lon: -84.39}
  MI: {lat: 42.33, lon: -83.04}
  NY: {lat: 42.00, lon: -74.00}
  NJ: {lat: 40.72, lon: -74.17}
  DC: {lat: 38.90, lon: -77.03}
links:
  - {ends: [WA, CA1], km: 1050}
  - {ends: [WA, CA2], km: 1500}
  - {ends: [WA, IL], km: 2400}
  - {ends: [CA1, CA2], km: 600}
  - {ends: [CA1, UT], km: 750}
  - {ends: [CA2, TX], km: 1800}
  - {ends: [UT, CO], km: 600}
  - {ends: [UT, MI], km: 1950}
  - {ends: [CO, TX], km: 1200}
  - {ends: [CO, NE], km: 600}
  - {ends: [TX, GA], km: 1050}
  - {ends: [TX, DC], km: 1800}
  - {ends: [NE, IL], km: 750}
  - {ends: [NE, GA], km: 1350}
  - {ends: [IL, PA], km: 750}
  - {ends: [PA, GA], km: 750}
  - {ends: [PA, NY], km: 300}
  - {ends: [PA, NJ], km: 300}
  - {ends: [MI, NY], km: 600}
  - {ends: [MI, NJ], km: 750}
  - {ends: [NY, DC], km: 300}
  - {ends: [NJ, DC], km: 150}
hosts:
  h1: {at: WA}
  h2: {at: DC}
