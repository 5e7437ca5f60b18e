package emulator

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/lightloom/lightloom/dataplane/netconf/element"
)

const notificationSpace = "urn:ietf:params:xml:ns:netconf:notification:1.0"

func (d *Device) offers(capability string) bool { return !slices.Contains(d.cfg.Without, capability) }

func (d *Device) capabilities() []string {
	all := []string{"urn:ietf:params:netconf:base:1.0"}
	if d.offers("base:1.1") {
		all = append(all, "urn:ietf:params:netconf:base:1.1")
	}
	for _, name := range []string{"candidate", "writable-running", "rollback-on-error", "notification", "interleave"} {
		if d.offers(name) && (name != "interleave" || d.offers("notification")) {
			all = append(all, "urn:ietf:params:netconf:capability:"+name+":1.0")
		}
	}
	return append(all, d.model.modules()...)
}

// answer returns the reply to a request.
func (d *Device) answer(s *session, rpc *element.Element, failing bool) *element.Element {
	reply := &element.Element{Space: element.Base, Name: "rpc-reply", Attrs: rpc.Attrs}
	var data *element.Element
	err := refuse("malformed-message", "a request is an <rpc> with a message-id and one operation")
	if failing {
		err = refuse("operation-failed", "the emulator was told to refuse this")
	} else if rpc.Name == "rpc" && rpc.Attr("message-id") != "" && len(rpc.Children) == 1 {
		data, err = d.operate(s, rpc.Children[0])
	}
	if r, refused := errors.AsType[*refusal](err); refused {
		return reply.Add(leaves("rpc-error", "error-type", "application", "error-tag", r.tag, "error-severity", "error", "error-message", r.message))
	}
	return reply.Add(cmp.Or(data, element.New("ok")))
}

func (d *Device) operate(s *session, op *element.Element) (*element.Element, error) {
	switch op.Name {
	case "get", "get-config":
		return d.get(op)
	case "edit-config", "commit", "discard-changes":
		return nil, d.write(s, op)
	case "lock", "unlock":
		return nil, d.lock(s, op)
	case "close-session":
		return nil, nil
	case "create-subscription":
		if d.offers("notification") {
			d.mu.Lock()
			defer d.mu.Unlock()
			s.subscribed = true
			return nil, nil
		}
	case "port-set-state":
		if ports, ok := d.model.(fibreSwitch); ok {
			return nil, ports.setState(d, op)
		}
	case "misbehave":
		return nil, d.misbehave(op)
	}
	return nil, refuse("operation-not-supported", "there is no operation %q", op.Name)
}

// datastore returns the name of the one that an operation's parameter names.
func (d *Device) datastore(parameter *element.Element) (string, error) {
	if parameter.Find("running") != nil {
		return "running", nil
	} else if parameter.Find("candidate") != nil && d.offers("candidate") {
		return "candidate", nil
	}
	return "", refuse("invalid-value", "there is no such datastore")
}

func (d *Device) editor() editor {
	keys, known := d.model.schema()
	return editor{keys, strings.Fields(known)}
}

func (d *Device) get(op *element.Element) (*element.Element, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	data, filter := d.running, op.Find("filter")
	only := func(all *element.Element) *element.Element {
		if filter == nil {
			return all
		} else if len(filter.Children) == 0 {
			return element.New("data")
		}
		return cmp.Or(selected(all, filter), element.New("data"))
	}
	if op.Name == "get" {
		// What the filter leaves out at the top is not worth merging.
		state := d.model.state(data, d.conditions)
		state.Children = slices.DeleteFunc(state.Children, func(e *element.Element) bool { return filter != nil && filter.Find(e.Name) == nil })
		all, err := editor{keys: d.editor().keys}.edit(data, state, "merge")
		if err != nil {
			return nil, err
		}
		return only(all), nil
	}
	name, err := d.datastore(op.Find("source"))
	if name == "candidate" {
		data = cmp.Or(d.candidate, data)
	}
	return only(data), err
}

func (d *Device) lock(s *session, op *element.Element) error {
	name, err := d.datastore(op.Find("target"))
	if err != nil {
		return err
	}
	d.writing.Lock()
	defer d.writing.Unlock()
	d.mu.Lock()
	defer d.mu.Unlock()
	switch holder := d.locks[name]; {
	case op.Name == "unlock" && holder != s:
		return refuse("operation-failed", "this session has no lock on %s", name)
	case op.Name == "unlock":
		d.unlock(name)
	case holder != nil:
		return refuse("lock-denied", "session %d has the lock on %s", holder.id, name)
	case name == "candidate" && d.candidate != nil:
		return refuse("lock-denied", "the candidate has changes that are not committed")
	default:
		d.locks[name] = s
	}
	return nil
}

// unlock discards what was not committed (RFC 6241, section 8.3.5.2).
func (d *Device) unlock(name string) {
	if delete(d.locks, name); name == "candidate" {
		d.candidate = nil
	}
}

func (d *Device) write(s *session, op *element.Element) (err error) {
	target := "candidate"
	if op.Name == "edit-config" {
		if target, err = d.datastore(op.Find("target")); err != nil {
			return err
		}
	}
	if !d.offers(map[string]string{"running": "writable-running", "candidate": "candidate"}[target]) {
		return refuse("operation-not-supported", "%s cannot be written", target)
	}
	d.writing.Lock()
	defer d.writing.Unlock()
	config, err := d.draft(s, op, target)
	if err == nil && (op.Name == "commit" || target == "running") {
		err = d.activate(config)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if err == nil && target == "candidate" {
		if d.candidate = nil; op.Name == "edit-config" {
			d.candidate = config
		}
	}
	return err
}

// draft returns a datastore with an operation's edit, if it has one.
func (d *Device) draft(s *session, op *element.Element, target string) (*element.Element, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for name, holder := range d.locks {
		if holder != s && (name == target || op.Name == "commit") {
			return nil, refuse("in-use", "session %d has the lock on %s", holder.id, name)
		}
	}
	config := d.running
	if target == "candidate" {
		config = cmp.Or(d.candidate, config)
	}
	if op.Name != "edit-config" {
		return config, nil
	} else if op.Find("config") == nil {
		return nil, refuse("missing-element", "edit-config has no config")
	}
	space, _, _ := strings.Cut(d.model.modules()[0], "?")
	for _, top := range op.Find("config").Children {
		if top.Space != space {
			return nil, refuse("unknown-namespace", "nothing in %q can be configured", top.Space)
		}
	}
	return d.editor().edit(config, op.Find("config"), cmp.Or(op.Value("default-operation"), "merge"))
}
