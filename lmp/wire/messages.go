package wire

import (
	"fmt"

	"github.com/lightloom/lightloom/gmpls"
)

// Type is a message type (section 12.1).
type Type uint8

// Message types.
const (
	TypeConfig Type = iota + 1
	TypeConfigAck
	TypeConfigNack
	TypeHello
	TypeBeginVerify
	TypeBeginVerifyAck
	TypeBeginVerifyNack
	TypeEndVerify
	TypeEndVerifyAck
	TypeTest
	TypeTestStatusSuccess
	TypeTestStatusFailure
	TypeTestStatusAck
	TypeLinkSummary
	TypeLinkSummaryAck
	TypeLinkSummaryNack
	TypeChannelStatus
	TypeChannelStatusAck
	TypeChannelStatusRequest
	TypeChannelStatusResponse
)

var types = [...]struct {
	name string
	new  func() Message
}{
	TypeConfig:                {"Config", func() Message { return new(Config) }},
	TypeConfigAck:             {"ConfigAck", func() Message { return new(ConfigAck) }},
	TypeConfigNack:            {"ConfigNack", func() Message { return new(ConfigNack) }},
	TypeHello:                 {"Hello", func() Message { return new(Hello) }},
	TypeBeginVerify:           {"BeginVerify", func() Message { return new(BeginVerify) }},
	TypeBeginVerifyAck:        {"BeginVerifyAck", func() Message { return new(BeginVerifyAck) }},
	TypeBeginVerifyNack:       {"BeginVerifyNack", func() Message { return new(BeginVerifyNack) }},
	TypeEndVerify:             {"EndVerify", func() Message { return new(EndVerify) }},
	TypeEndVerifyAck:          {"EndVerifyAck", func() Message { return new(EndVerifyAck) }},
	TypeTest:                  {"Test", func() Message { return new(Test) }},
	TypeTestStatusSuccess:     {"TestStatusSuccess", func() Message { return new(TestStatusSuccess) }},
	TypeTestStatusFailure:     {"TestStatusFailure", func() Message { return new(TestStatusFailure) }},
	TypeTestStatusAck:         {"TestStatusAck", func() Message { return new(TestStatusAck) }},
	TypeLinkSummary:           {"LinkSummary", func() Message { return new(LinkSummary) }},
	TypeLinkSummaryAck:        {"LinkSummaryAck", func() Message { return new(LinkSummaryAck) }},
	TypeLinkSummaryNack:       {"LinkSummaryNack", func() Message { return new(LinkSummaryNack) }},
	TypeChannelStatus:         {"ChannelStatus", func() Message { return new(ChannelStatus) }},
	TypeChannelStatusAck:      {"ChannelStatusAck", func() Message { return new(ChannelStatusAck) }},
	TypeChannelStatusRequest:  {"ChannelStatusRequest", func() Message { return new(ChannelStatusRequest) }},
	TypeChannelStatusResponse: {"ChannelStatusResponse", func() Message { return new(ChannelStatusResponse) }},
}

func (t Type) known() bool { return t != 0 && int(t) < len(types) }

func (t Type) String() string {
	if t.known() {
		return types[t].name
	}
	return fmt.Sprintf("message type %d", uint8(t))
}

// Config proposes a control channel (section 12.3.1).
type Config struct {
	Common
	LocalCCID CCID
	ID        MessageID
	LocalNode gmpls.RouterID
	Hello     *HelloConfig // nil if Unknown holds the only CONFIG object
}

// Type returns TypeConfig.
func (*Config) Type() Type { return TypeConfig }

func (m *Config) fields() []field {
	return []field{
		word(classCCID, 1, &m.LocalCCID),
		word(classMessageID, 1, &m.ID),
		word(classNodeID, 1, &m.LocalNode),
		helloConfig(&m.Hello, &m.Common),
	}
}

// ConfigAck accepts a Config (section 12.3.2).
type ConfigAck struct {
	Common
	LocalCCID  CCID
	LocalNode  gmpls.RouterID
	RemoteCCID CCID
	Ack        MessageID
	RemoteNode gmpls.RouterID
}

// Type returns TypeConfigAck.
func (*ConfigAck) Type() Type { return TypeConfigAck }

func (m *ConfigAck) fields() []field {
	return []field{
		word(classCCID, 1, &m.LocalCCID),
		word(classNodeID, 1, &m.LocalNode),
		word(classCCID, 2, &m.RemoteCCID),
		word(classMessageID, 2, &m.Ack),
		word(classNodeID, 2, &m.RemoteNode),
	}
}

// ConfigNack refuses a Config, and proposes other values (section 12.3.3).
type ConfigNack struct {
	Common
	LocalCCID  CCID
	LocalNode  gmpls.RouterID
	RemoteCCID CCID
	Ack        MessageID
	RemoteNode gmpls.RouterID
	Hello      *HelloConfig // nil if Unknown holds the only CONFIG object
}

// Type returns TypeConfigNack.
func (*ConfigNack) Type() Type { return TypeConfigNack }

func (m *ConfigNack) fields() []field {
	return []field{
		word(classCCID, 1, &m.LocalCCID),
		word(classNodeID, 1, &m.LocalNode),
		word(classCCID, 2, &m.RemoteCCID),
		word(classMessageID, 2, &m.Ack),
		word(classNodeID, 2, &m.RemoteNode),
		helloConfig(&m.Hello, &m.Common),
	}
}

// Hello keeps a control channel alive (section 12.4).
type Hello struct {
	Common
	LocalCCID     CCID
	TxSeq, RcvSeq uint32
}

// Type returns TypeHello.
func (*Hello) Type() Type { return TypeHello }

func (m *Hello) fields() []field {
	return []field{word(classCCID, 1, &m.LocalCCID), sequenceNumbers(&m.TxSeq, &m.RcvSeq)}
}

// BeginVerify asks a neighbour to listen for Test messages (section 12.5.1).
type BeginVerify struct {
	Common
	LocalLink  ID
	ID         MessageID
	RemoteLink ID // optional
	Offer      VerifyOffer
}

// Type returns TypeBeginVerify.
func (*BeginVerify) Type() Type { return TypeBeginVerify }

func (m *BeginVerify) fields() []field {
	return []field{
		identifier(classLinkID, local, &m.LocalLink),
		word(classMessageID, 1, &m.ID),
		identifier(classLinkID, remote, &m.RemoteLink).optional(),
		verifyOffer(&m.Offer),
	}
}

// BeginVerifyAck accepts a BeginVerify (section 12.5.2).
type BeginVerifyAck struct {
	Common
	LocalLink ID // optional
	Ack       MessageID
	Answer    VerifyAnswer
	Verify    VerifyID
}

// Type returns TypeBeginVerifyAck.
func (*BeginVerifyAck) Type() Type { return TypeBeginVerifyAck }

func (m *BeginVerifyAck) fields() []field {
	return []field{
		identifier(classLinkID, local, &m.LocalLink).optional(),
		word(classMessageID, 2, &m.Ack),
		verifyAnswer(&m.Answer),
		word(classVerifyID, 1, &m.Verify),
	}
}

// BeginVerifyNack refuses a BeginVerify (section 12.5.3).
type BeginVerifyNack struct {
	Common
	LocalLink ID // optional
	Ack       MessageID
	Code      VerifyError
}

// Type returns TypeBeginVerifyNack.
func (*BeginVerifyNack) Type() Type { return TypeBeginVerifyNack }

func (m *BeginVerifyNack) fields() []field {
	return []field{
		identifier(classLinkID, local, &m.LocalLink).optional(),
		word(classMessageID, 2, &m.Ack),
		word(classErrorCode, 1, &m.Code),
	}
}

// EndVerify ends a verification (section 12.5.4).
type EndVerify struct {
	Common
	ID     MessageID
	Verify VerifyID
}

// Type returns TypeEndVerify.
func (*EndVerify) Type() Type { return TypeEndVerify }

func (m *EndVerify) fields() []field {
	return []field{word(classMessageID, 1, &m.ID), word(classVerifyID, 1, &m.Verify)}
}

// EndVerifyAck acknowledges an EndVerify (section 12.5.5).
type EndVerifyAck struct {
	Common
	Ack    MessageID
	Verify VerifyID
}

// Type returns TypeEndVerifyAck.
func (*EndVerifyAck) Type() Type { return TypeEndVerifyAck }

func (m *EndVerifyAck) fields() []field {
	return []field{word(classMessageID, 2, &m.Ack), word(classVerifyID, 1, &m.Verify)}
}

// Test travels in the data link that it verifies (section 12.5.6).
type Test struct {
	Common
	LocalInterface ID
	Verify         VerifyID
}

// Type returns TypeTest.
func (*Test) Type() Type { return TypeTest }

func (m *Test) fields() []field {
	return []field{identifier(classInterfaceID, local, &m.LocalInterface), word(classVerifyID, 1, &m.Verify)}
}

// TestStatusSuccess says where a Test arrived (section 12.5.7).
type TestStatusSuccess struct {
	Common
	LocalLink       ID
	ID              MessageID
	LocalInterface  ID
	RemoteInterface ID
	Verify          VerifyID
}

// Type returns TypeTestStatusSuccess.
func (*TestStatusSuccess) Type() Type { return TypeTestStatusSuccess }

func (m *TestStatusSuccess) fields() []field {
	return []field{
		identifier(classLinkID, local, &m.LocalLink),
		word(classMessageID, 1, &m.ID),
		identifier(classInterfaceID, local, &m.LocalInterface),
		identifier(classInterfaceID, remote, &m.RemoteInterface),
		word(classVerifyID, 1, &m.Verify),
	}
}

// TestStatusFailure says that no Test arrived (section 12.5.8).
type TestStatusFailure struct {
	Common
	ID     MessageID
	Verify VerifyID
}

// Type returns TypeTestStatusFailure.
func (*TestStatusFailure) Type() Type { return TypeTestStatusFailure }

func (m *TestStatusFailure) fields() []field {
	return []field{word(classMessageID, 1, &m.ID), word(classVerifyID, 1, &m.Verify)}
}

// TestStatusAck acknowledges either TestStatus message (section 12.5.9).
type TestStatusAck struct {
	Common
	Ack    MessageID
	Verify VerifyID
}

// Type returns TypeTestStatusAck.
func (*TestStatusAck) Type() Type { return TypeTestStatusAck }

func (m *TestStatusAck) fields() []field {
	return []field{word(classMessageID, 2, &m.Ack), word(classVerifyID, 1, &m.Verify)}
}

// LinkSummary describes a TE link and its data links (section 12.6.1).
type LinkSummary struct {
	Common
	ID        MessageID
	Link      TELink
	DataLinks []DataLink
}

// Type returns TypeLinkSummary.
func (*LinkSummary) Type() Type { return TypeLinkSummary }

func (m *LinkSummary) fields() []field {
	return []field{
		word(classMessageID, 1, &m.ID),
		teLink(&m.Link),
		dataLinks(&m.DataLinks),
	}
}

// LinkSummaryAck accepts a LinkSummary (section 12.6.2).
type LinkSummaryAck struct {
	Common
	Ack MessageID
}

// Type returns TypeLinkSummaryAck.
func (*LinkSummaryAck) Type() Type { return TypeLinkSummaryAck }

func (m *LinkSummaryAck) fields() []field {
	return []field{word(classMessageID, 2, &m.Ack)}
}

// LinkSummaryNack lists what is not accepted of a LinkSummary (section 12.6.3).
type LinkSummaryNack struct {
	Common
	Ack       MessageID
	Code      SummaryError
	DataLinks []DataLink
}

// Type returns TypeLinkSummaryNack.
func (*LinkSummaryNack) Type() Type { return TypeLinkSummaryNack }

func (m *LinkSummaryNack) fields() []field {
	return []field{
		word(classMessageID, 2, &m.Ack),
		word(classErrorCode, 2, &m.Code),
		dataLinks(&m.DataLinks).optional(),
	}
}

// ChannelStatus reports the state of data links; none means that the whole TE link has failed (section 12.7.1).
type ChannelStatus struct {
	Common
	LocalLink ID
	ID        MessageID
	Channels  []ChannelState
}

// Type returns TypeChannelStatus.
func (*ChannelStatus) Type() Type { return TypeChannelStatus }

func (m *ChannelStatus) fields() []field {
	return []field{
		identifier(classLinkID, local, &m.LocalLink),
		word(classMessageID, 1, &m.ID),
		channelStates(&m.Channels),
	}
}

// ChannelStatusAck acknowledges a ChannelStatus (section 12.7.2).
type ChannelStatusAck struct {
	Common
	Ack MessageID
}

// Type returns TypeChannelStatusAck.
func (*ChannelStatusAck) Type() Type { return TypeChannelStatusAck }

func (m *ChannelStatusAck) fields() []field {
	return []field{word(classMessageID, 2, &m.Ack)}
}

// ChannelStatusRequest asks for the state of data links (section 12.7.3).
type ChannelStatusRequest struct {
	Common
	LocalLink  ID
	ID         MessageID
	Interfaces []ID // none means all
}

// Type returns TypeChannelStatusRequest.
func (*ChannelStatusRequest) Type() Type { return TypeChannelStatusRequest }

func (m *ChannelStatusRequest) fields() []field {
	return []field{
		identifier(classLinkID, local, &m.LocalLink),
		word(classMessageID, 1, &m.ID),
		statusRequest(&m.Interfaces),
	}
}

// ChannelStatusResponse answers a ChannelStatusRequest (section 12.7.4).
type ChannelStatusResponse struct {
	Common
	Ack      MessageID
	Channels []ChannelState
}

// Type returns TypeChannelStatusResponse.
func (*ChannelStatusResponse) Type() Type { return TypeChannelStatusResponse }

func (m *ChannelStatusResponse) fields() []field {
	return []field{word(classMessageID, 2, &m.Ack), channelStates(&m.Channels)}
}
