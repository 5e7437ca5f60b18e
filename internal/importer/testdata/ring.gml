Creator "nobody"
graph [
  node [ id 0 label "León" Longitude -5.57 Latitude 42.6 ]
  node [ id 1 label "M&#225;laga" Longitude -4.42 Latitude 36.72 ]
  node [ id 2 label "Girona" Longitude 2.82 Latitude 41.98 ]
  edge [ source 0 target 1 length 700.5 ]
  edge [ source 1 target 2 length 1050 ]
  edge [ source 2 target 0 length 810 ]
]
