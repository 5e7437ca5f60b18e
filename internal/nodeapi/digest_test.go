package nodeapi_test

import (
	"encoding/json"
	"net/netip"
	"reflect"
	"testing"

	"github.com/lightloom/lightloom/gmpls"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

// sample has one of everything that can be missing.
func sample() *nodeapi.TED {
	return &nodeapi.TED{
		Grid:  gmpls.CentredGrid(0, 8),
		Nodes: []gmpls.TENode{{Router: 1, Name: "A", AddDrop: &gmpls.AddDrop{}, Attached: &gmpls.Attached{Routers: []gmpls.RouterID{2}}}},
		Links: []*gmpls.TELink{{
			LocalAddr: netip.MustParseAddr("192.0.2.1"), Switching: gmpls.SwitchingLambda, Encoding: gmpls.EncodingLambda,
			SRLGs: []gmpls.SRLG{7}, Free: gmpls.Channels(1, 70), Preemptable: []gmpls.Preemptable{{}}, Fibre: gmpls.Fibre{Km: 0.1},
		}},
	}
}

// eachChange changes each value under v in turn, calls seen, and puts it back.
func eachChange(v reflect.Value, path string, seen func(path string)) {
	was := reflect.New(v.Type()).Elem()
	was.Set(v)
	switch held := v.Addr().Interface().(type) {
	case *gmpls.ChannelSet:
		*held = held.With(gmpls.MaxChannels - 1)
	case *netip.Addr:
		*held = netip.MustParseAddr("192.0.2.2")
	default:
		switch kind := v.Kind(); {
		case v.CanUint():
			v.SetUint(v.Uint() + 1)
		case v.CanInt():
			v.SetInt(v.Int() + 1)
		case v.CanFloat():
			v.SetFloat(v.Float() + 0.5)
		case kind == reflect.String:
			v.SetString(v.String() + "x")
		case kind == reflect.Bool:
			v.SetBool(!v.Bool())
		case kind == reflect.Pointer:
			eachChange(v.Elem(), path, seen)
			v.SetZero()
		case kind == reflect.Struct:
			for field, value := range v.Fields() {
				eachChange(value, path+"."+field.Name, seen)
			}
			return
		default:
			for i := range v.Len() {
				eachChange(v.Index(i), path, seen)
			}
			v.SetZero()
			if kind == reflect.Array {
				v.Set(was)
				return
			}
		}
	}
	seen(path)
	v.Set(was)
}

func TestEveryPartOfATEDIsInItsDigest(t *testing.T) {
	ted := sample()
	changed := map[nodeapi.Digest]string{ted.Digest(): "nothing"}
	eachChange(reflect.ValueOf(ted).Elem(), "TED", func(path string) {
		if other, same := changed[ted.Digest()]; same {
			t.Errorf("a change of %s has the digest of a change of %s", path, other)
		}
		changed[ted.Digest()] = path
	})
	if len(changed) < 50 {
		t.Errorf("only %d changes were tried", len(changed))
	}
}

// Were it not so, the NMS would take every TED for changed, and read them all.
func TestADigestSurvivesJSON(t *testing.T) {
	text, err := json.Marshal(sample())
	var read nodeapi.TED
	if err != nil || json.Unmarshal(text, &read) != nil || read.Digest() != sample().Digest() {
		t.Errorf("%v: the digest of %s has changed", err, text)
	}
}
