package hop

import (
	"fmt"
	"testing"
	"time"

	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/rsvpte/wire"
)

// everyMessage runs a pair until the layer has sent all that it can.
func everyMessage(t tester, cfg Config) *pair {
	n := established(t, cfg, cfg)
	n.a.Watch(n.now, routerB)
	n.send(n.a, path(2, "x"), path(3, "y"))
	n.run(time.Second)
	n.b.Forget(session(2), sender)
	n.refresh(n.a, path(1, "x"), path(2, "x"))
	n.send(n.b, notify(wire.LSPFailure, 1))
	n.run(2 * time.Second)
	n.send(n.a, pathTear(1))
	n.run(time.Second)
	return n
}

func TestTsharkReadsWhatWeMeant(t *testing.T) {
	n := everyMessage(t, Config{Keys: []Key{{0x010203040506, []byte("secret")}}, RecoveryTime: time.Minute})
	capture := judge.Write(t, judge.RSVP, n.sent...)
	capture.Clean(t)
	a, b := fmt.Sprint(n.a.epoch), fmt.Sprint(n.b.epoch)
	capture.First(t, map[string]map[string]string{
		"rsvp.path": {
			"rsvp.flags": "0x01", "rsvp.object": "4,23,1,3,5,207,11,12", "rsvp.message_id.flags": "1", "rsvp.message_id.epoch": a, "rsvp.message_id.message_id": "1",
			"rsvp.integrity.key_identifier": "010203040506", "rsvp.integrity.sequence_number": fmt.Sprint(start.UnixNano()), "rsvp.integrity.hash": fmt.Sprintf("%x", n.sent[0].Payload[28:44]),
		},
		"rsvp.resv":                        {"rsvp.object": "4,24,23,1,3,5,8,9,10", "rsvp.message_id_ack.epoch": a, "rsvp.message_id_ack.message_id": "1", "rsvp.message_id.epoch": b},
		"rsvp.msg == 12 and rsvp.msg == 1": {"rsvp.msg": "12,1,1", "rsvp.session_attribute.name": "x,y", "rsvp.message_id.message_id": "2,3"},
		"rsvp.msg == 15":                   {"rsvp.message_id_list.epoch": a, "rsvp.message_id_list.message_id": "1,2"},
		"rsvp.ctype.message_id_ack == 2":   {"rsvp.msg": "13", "rsvp.ctype.message_id_ack": "1,2", "rsvp.message_id_ack.message_id": "4,2"},
		"rsvp.msg == 21":                   {"rsvp.message_id.epoch": b, "rsvp.error_value": "9"},
		"rsvp.ctype.hello == 2": {
			"rsvp.object": "4,22,131,134", "rsvp.hello.source_instance": fmt.Sprintf("0x%08x", n.b.instance), "rsvp.hello.destination_instance": fmt.Sprintf("0x%08x", n.a.instance),
			"rsvp.restart_cap.restart_time": "4294967295", "rsvp.restart_cap.recovery_time": "60000", "rsvp.unknown.data": "00000006",
		},
	})
	judge.Write(t, judge.RSVP, everyMessage(t, Config{}).sent...).Clean(t)
}
