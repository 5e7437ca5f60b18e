package lmp

// machine is a state table of section 11. An event that a state does not list
// is ignored in that state.
type machine[S, E comparable] map[S]map[E]S

// fire applies an event, and reports whether the state allowed it.
func (m machine[S, E]) fire(state *S, event E) bool {
	next, ok := m[*state][event]
	if ok {
		*state = next
	}
	return ok
}

// The control channel's states (section 11.1.1).
type ccState string

const (
	ccDown      ccState = "Down"
	ccConfSnd   ccState = "ConfSnd"
	ccConfRcv   ccState = "ConfRcv"
	ccActive    ccState = "Active"
	ccUp        ccState = "Up"
	ccGoingDown ccState = "GoingDown"
)

// The control channel's events, with the numbers of section 11.1.2.
type ccEvent string

const (
	evBringUpSend    ccEvent = "1a"
	evBringUpWait    ccEvent = "1b"
	evCCDn           ccEvent = "2"
	evConfDone       ccEvent = "3"
	evConfErr        ccEvent = "4"
	evNewConfOK      ccEvent = "5"
	evNewConfErr     ccEvent = "6"
	evContenWin      ccEvent = "7"
	evContenLostAck  ccEvent = "8a"
	evContenLostNack ccEvent = "8b"
	evAdminDown      ccEvent = "9"
	evNbrGoesDn      ccEvent = "10"
	evHelloRcvd      ccEvent = "11"
	evHoldTimerSend  ccEvent = "12a"
	evHoldTimerWait  ccEvent = "12b"
	evSeqNumErr      ccEvent = "13"
	evReconfig       ccEvent = "14"
	evConfRet        ccEvent = "15"
	evHelloRet       ccEvent = "16"
	evDownTimer      ccEvent = "17"
)

// controlChannelFSM is figure 3 and the two sentences below it.
var controlChannelFSM = machine[ccState, ccEvent]{
	ccDown: {evBringUpSend: ccConfSnd, evBringUpWait: ccConfRcv, evCCDn: ccDown},
	ccConfSnd: {
		evCCDn: ccDown, evAdminDown: ccDown,
		evConfErr: ccConfSnd, evContenWin: ccConfSnd, evReconfig: ccConfSnd, evConfRet: ccConfSnd, evHoldTimerSend: ccConfSnd,
		evContenLostNack: ccConfRcv, evHoldTimerWait: ccConfRcv,
		evConfDone: ccActive, evContenLostAck: ccActive,
	},
	ccConfRcv: {
		evCCDn: ccDown, evAdminDown: ccDown,
		evHoldTimerSend: ccConfSnd,
		evNewConfErr:    ccConfRcv, evReconfig: ccConfRcv, evHoldTimerWait: ccConfRcv,
		evNewConfOK: ccActive,
	},
	ccActive: {
		evCCDn: ccDown, evNbrGoesDn: ccDown,
		evHoldTimerSend: ccConfSnd, evReconfig: ccConfSnd,
		evNewConfErr: ccConfRcv, evHoldTimerWait: ccConfRcv,
		evNewConfOK: ccActive, evSeqNumErr: ccActive, evHelloRet: ccActive,
		evHelloRcvd: ccUp,
		evAdminDown: ccGoingDown,
	},
	ccUp: {
		evCCDn: ccDown, evNbrGoesDn: ccDown,
		evHoldTimerSend: ccConfSnd, evReconfig: ccConfSnd,
		evNewConfErr: ccConfRcv, evHoldTimerWait: ccConfRcv,
		evNewConfOK: ccActive,
		evHelloRcvd: ccUp, evSeqNumErr: ccUp, evHelloRet: ccUp,
		evAdminDown: ccGoingDown,
	},
	ccGoingDown: {evCCDn: ccDown, evNbrGoesDn: ccDown, evDownTimer: ccDown},
}

// The TE link's states (section 11.2.1).
type teState string

const (
	teDown     teState = "Down"
	teInit     teState = "Init"
	teUp       teState = "Up"
	teDegraded teState = "Degraded"
)

// The TE link's events, with the numbers of section 11.2.2.
type teEvent string

const (
	evDCUp    teEvent = "1"
	evSumAck  teEvent = "2"
	evSumNack teEvent = "3"
	evRcvAck  teEvent = "4"
	evRcvNack teEvent = "5"
	evSumRet  teEvent = "6"
	evCCUp    teEvent = "7"
	evCCDown  teEvent = "8"
	evDCDown  teEvent = "9"
)

// teLinkFSM is figure 4.
var teLinkFSM = machine[teState, teEvent]{
	teDown: {evDCUp: teInit, evSumNack: teDown, evCCUp: teDown, evCCDown: teDown},
	teInit: {
		evSumAck: teUp, evRcvAck: teUp, evDCDown: teDown,
		evSumNack: teInit, evRcvNack: teInit, evSumRet: teInit, evCCUp: teInit, evCCDown: teInit,
	},
	teUp: {
		evCCDown: teDegraded, evDCDown: teDown,
		evSumAck: teUp, evSumNack: teUp, evRcvAck: teUp, evRcvNack: teUp, evSumRet: teUp,
	},
	teDegraded: {evCCUp: teUp, evDCDown: teDown},
}

// A data link's states (section 11.3.1).
type dlState string

const (
	dlDown     dlState = "Down"
	dlTest     dlState = "Test"
	dlPasvTest dlState = "PasvTest"
	dlUpFree   dlState = "Up/Free"
	dlUpAlloc  dlState = "Up/Alloc"
)

// A data link's events, with the numbers of section 11.3.2. Its events 1 and 2
// (evCCUp, evCCDown) appear in neither figure.
type dlEvent string

const (
	evStartTst       dlEvent = "3"
	evStartPsv       dlEvent = "4"
	evTestOK         dlEvent = "5a"
	evTestOKUntested dlEvent = "5b"
	evTestRcv        dlEvent = "6"
	evTestFail       dlEvent = "7"
	evPsvTestFail    dlEvent = "8"
	evLnkAlloc       dlEvent = "9"
	evLnkDealloc     dlEvent = "10"
	evTestRet        dlEvent = "11"
	evSummaryFail    dlEvent = "12"
	evLocalizeFail   dlEvent = "13"
	evdcDown         dlEvent = "14"
)

// activeDataLinkFSM is figure 5.
var activeDataLinkFSM = machine[dlState, dlEvent]{
	dlDown:    {evStartTst: dlTest, evTestOKUntested: dlUpFree},
	dlTest:    {evTestRet: dlTest, evTestOK: dlUpFree, evTestFail: dlDown},
	dlUpFree:  {evStartTst: dlTest, evLnkAlloc: dlUpAlloc, evSummaryFail: dlDown, evdcDown: dlDown},
	dlUpAlloc: {evLnkDealloc: dlUpFree, evLocalizeFail: dlDown},
}

// passiveDataLinkFSM is figure 6.
var passiveDataLinkFSM = machine[dlState, dlEvent]{
	dlDown:     {evStartPsv: dlPasvTest, evTestOKUntested: dlUpFree},
	dlPasvTest: {evTestRcv: dlUpFree, evPsvTestFail: dlDown},
	dlUpFree:   {evStartPsv: dlPasvTest, evLnkAlloc: dlUpAlloc, evSummaryFail: dlDown, evdcDown: dlDown},
	dlUpAlloc:  {evLnkDealloc: dlUpFree, evLocalizeFail: dlDown},
}
