package netif

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"github.com/lightloom/lightloom/internal/judge"
)

func TestWatchCatchesUpAfterItsSocketOverflows(t *testing.T) {
	judge.InNamespace(t, func(t *testing.T) {
		must := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		veth := func(name string) *netlink.Veth {
			v := &netlink.Veth{LinkAttrs: netlink.LinkAttrs{Name: name}, PeerName: name + "-peer"}
			must(netlink.LinkAdd(v))
			return v
		}
		busy, doomed := veth("busy"), veth("doomed")
		var mu sync.Mutex
		seen, calls := map[string]Link{}, 0
		stop, err := Watch(func(l Link) {
			mu.Lock()
			defer mu.Unlock()
			seen[l.Name] = l
			calls++
		}, func(err error) { t.Error(err) })
		must(err)
		defer stop()

		const changes = 3000
		func() {
			mu.Lock() // the watcher reads nothing meanwhile
			defer mu.Unlock()
			for i := range changes {
				must(netlink.LinkSetMTU(busy, 1001+i))
			}
			must(netlink.LinkDel(doomed))
			veth("late")
		}()
		judge.Eventually(t, 10*time.Second, func() error {
			mu.Lock()
			defer mu.Unlock()
			if seen["busy"].MTU != 1000+changes || seen["doomed"].Index != 0 || seen["late"].Index == 0 {
				return fmt.Errorf("the watcher has %v", seen)
			}
			t.Logf("%d calls for %d changes", calls, changes)
			return nil
		})
	})
}
