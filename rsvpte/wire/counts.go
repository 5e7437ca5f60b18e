package wire

// Counts count messages by type.
type Counts struct {
	Path         uint64 `json:"path"`
	Resv         uint64 `json:"resv"`
	PathErr      uint64 `json:"path_err"`
	ResvErr      uint64 `json:"resv_err"`
	PathTear     uint64 `json:"path_tear"`
	ResvTear     uint64 `json:"resv_tear"`
	ResvConf     uint64 `json:"resv_conf"`
	Notify       uint64 `json:"notify"`
	RecoveryPath uint64 `json:"recovery_path"`
	Hello        uint64 `json:"hello"`
	Ack          uint64 `json:"ack"`
	Srefresh     uint64 `json:"srefresh"`
	Bundle       uint64 `json:"bundle"`
	Other        uint64 `json:"other"`
}

// Add counts a message.
func (c *Counts) Add(t Type) {
	byType := [...]*uint64{
		TypePath: &c.Path, TypeResv: &c.Resv, TypePathErr: &c.PathErr, TypeResvErr: &c.ResvErr,
		TypePathTear: &c.PathTear, TypeResvTear: &c.ResvTear, TypeResvConf: &c.ResvConf,
		TypeNotify: &c.Notify, TypeRecoveryPath: &c.RecoveryPath, TypeHello: &c.Hello,
		TypeAck: &c.Ack, TypeSrefresh: &c.Srefresh, TypeBundle: &c.Bundle,
	}
	if int(t) < len(byType) && byType[t] != nil {
		*byType[t]++
	} else {
		c.Other++
	}
}
