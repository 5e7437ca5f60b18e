# A ring whose names mean something to YAML, shells, templates or resolvers.
name: "it's $HOME"
control: in-fibre
ospf: {auth: {type: hmac-sha-256, key: {file: /no/such/key}}}
nodes:
  'São "Paulo" $HOME ${X:?} $(false) {{.}} `false` #1, with a name far longer than the sixty-three bytes of a label': {}
  localhost: {}
  "no": {}
links:
  - ends: ['São "Paulo" $HOME ${X:?} $(false) {{.}} `false` #1, with a name far longer than the sixty-three bytes of a label', localhost]
  - ends: [localhost, "no"]
  - ends: ["no", 'São "Paulo" $HOME ${X:?} $(false) {{.}} `false` #1, with a name far longer than the sixty-three bytes of a label']
hosts:
  "l'hôte 1": {at: 'São "Paulo" $HOME ${X:?} $(false) {{.}} `false` #1, with a name far longer than the sixty-three bytes of a label'}
  "東京": {at: "no"}
