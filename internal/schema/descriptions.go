package schema

// descriptions are what an editor shows for each key.
var descriptions = map[string]string{
	"version":  "The version of the format: 1.",
	"name":     "The lab's name. By default, the file's.",
	"source":   "Where the network comes from.",
	"defaults": "Values for the node keys that a node leaves out.",
	"nodes":    "The cross-connects, by name.",
	"links":    "The pairs of fibres. The same ends twice are parallel links.",
	"hosts":    "Clients on add/drop ports, by name.",
	"control":  "What carries LMP, OSPF and RSVP between neighbours.",

	"grid":        "Channel i is at 193.1 THz + (first + i) x spacing.",
	"spacing_ghz": "100, 50, 25 or 12.5. By default 100 for up to 48 channels, and 50 for more.",
	"channels":    "The number of channels, 40 by default.",
	"first":       "By default, what centres the grid on 193.7 THz.",

	"ospf":   "How OSPF runs on the lab's control wires.",
	"area":   "The OSPF area, written like an address.",
	"timers": "Lightloom's fast timers, or those of RFC 2328.",
	"auth":   "OSPF authentication.",
	"type":   "The way to authenticate.",
	"key_id": "The key's number.",
	"key":    "Where the key is kept.",
	"file":   "A file that holds the secret.",
	"env":    "An environment variable that holds the secret.",

	"router_id": "An IPv4 address. By default 10.255.0.1 for the first node, and so on.",
	"lat":       "Degrees north.",
	"lon":       "Degrees east.",
	"add_drop":  "The number of add/drop ports, hosts' included. By default there is no limit.",
	"driver":    "The data plane. By default the kernel's, where eBPF is allowed.",
	"lmp":       "Strict is RFC 4204 alone. Extended also exchanges fibre properties.",
	"routing":   "Who computes the routes of the lightpaths that start here.",
	"log":       "The least serious messages that are logged.",

	"ends":                  "The two nodes.",
	"km":                    "The length.",
	"metric":                "The TE metric. By default km rounded, and at least 1.",
	"srlg":                  "The shared-risk groups that the link is in.",
	"unavailable":           "Channels that the link cannot carry.",
	"colours":               "Administrative groups, as a bit mask.",
	"protection":            "The protection type that is advertised.",
	"attenuation_db_per_km": "The fibre's attenuation.",
	"pmd_ps_per_sqrt_km":    "The fibre's polarisation-mode dispersion.",
	"control_channel":       "A channel set aside as the control wavelength.",
	"bundle":                "Makes one TE link of the parallel links that have it.",

	"numbered": "Gives the TE link addresses, and a control wire with the same ones, as FRR's TE database needs.",

	"outside":  "Routers that are not Lightloom's, by name.",
	"program":  "What the lab configures and starts there. By default nothing.",
	"wires":    "The router's numbered control wires. Their settings hold for both ends.",
	"to":       "A node, or another outside router.",
	"network":  "The OSPF network type.",
	"hello":    "The hello interval, in whole seconds such as 1s.",
	"dead":     "The dead interval, in whole seconds.",
	"cost":     "The OSPF cost, 10 by default.",
	"priority": "The priority in the election of a designated router, 1 by default.",

	"at": "The node that the host is plugged into.",
}
