package netconf

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/lightloom/lightloom/dataplane/netconf/element"
	"github.com/lightloom/lightloom/dataplane/netconf/internal/framing"
)

const (
	base10       = "urn:ietf:params:netconf:base:1.0"
	base11       = "urn:ietf:params:netconf:base:1.1"
	capabilities = "urn:ietf:params:netconf:capability:"
)

// Client is a NETCONF session (RFC 6241) that knows no model.
type Client struct {
	login   Login
	conn    net.Conn
	channel io.ReadWriter
	chunked bool
	offered []string
	replies chan *element.Element
	news    chan struct{}
	// life ends with the session, and has the reason.
	life context.Context
	end  context.CancelCauseFunc

	mu     sync.Mutex // one call at a time
	lastID int
}

// Connect logs in and exchanges hellos.
func Connect(ctx context.Context, l Login) (*Client, error) {
	l.Timeout = cmp.Or(l.Timeout, 30*time.Second)
	ctx, cancel := l.within(ctx)
	defer cancel()
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", l.Address)
	if err != nil {
		return nil, err
	}
	c := &Client{login: l, conn: conn, replies: make(chan *element.Element), news: make(chan struct{}, 1)}
	c.life, c.end = context.WithCancelCause(context.Background())
	context.AfterFunc(c.life, func() { _ = conn.Close() })
	defer context.AfterFunc(ctx, func() { c.end(context.Cause(ctx)) })()
	if c.channel, err = l.subsystem(conn); err == nil {
		err = c.greet()
	}
	if err != nil {
		c.end(err)
		return nil, context.Cause(c.life)
	}
	return c, nil
}

func (c *Client) greet() error {
	ours := element.New("hello", element.New("capabilities", element.Leaf("capability", base10), element.Leaf("capability", base11)))
	if err := c.send(ours.In(element.Base)); err != nil {
		return err
	}
	r := bufio.NewReader(c.channel)
	hello, err := c.read(r)
	if err != nil {
		return fmt.Errorf("read its hello: %w", err)
	}
	for _, capability := range hello.All("capabilities", "capability") {
		c.offered = append(c.offered, capability.Text)
	}
	_, c.chunked = c.Offers(base11)
	if _, old := c.Offers(base10); !old && !c.chunked {
		return errors.New("its hello offers neither NETCONF 1.0 nor 1.1")
	}
	if hello.Value("session-id") == "" { // RFC 6241, section 8.1
		return errors.New("its hello has no session-id")
	}
	go c.listen(r)
	return nil
}

// Offers reports whether the hello had a capability or a module's namespace,
// and gives the module's revision.
func (c *Client) Offers(uri string) (revision string, ok bool) {
	for _, offered := range c.offered {
		if name, query, _ := strings.Cut(offered, "?"); name == uri {
			parameters, _ := url.ParseQuery(query) // what can be read of it will do
			return parameters.Get("revision"), true
		}
	}
	return "", false
}

func (c *Client) can(capability string) bool {
	_, ok := c.Offers(capabilities + capability + ":1.0")
	return ok
}

func (c *Client) send(message *element.Element) error {
	_, err := c.channel.Write(framing.Frame(append([]byte(`<?xml version="1.0" encoding="UTF-8"?>`), message.Bytes()...), c.chunked))
	return err
}

func (c *Client) read(r *bufio.Reader) (*element.Element, error) {
	message, err := framing.Read(r, c.chunked)
	if errors.Is(err, io.EOF) {
		return nil, errors.New("it has closed the session")
	} else if err != nil {
		return nil, err
	}
	return element.Parse(message)
}

func (c *Client) listen(r *bufio.Reader) {
	for c.life.Err() == nil {
		switch message, err := c.read(r); {
		case err != nil:
			c.end(err)
		case message.Name == "notification":
			select {
			case c.news <- struct{}{}:
			default:
			}
		default:
			select {
			case c.replies <- message:
			case <-c.life.Done():
			}
		}
	}
}

// Call sends an operation and returns the rpc-reply. Any error but an *Error
// ends the session, since what the device has made of the request is not known.
// A context that ends stops no call that has begun: the Login's Timeout does.
func (c *Client) Call(ctx context.Context, operation *element.Element) (*element.Element, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	err := context.Cause(ctx)
	var reply *element.Element
	if err == nil {
		reply, err = c.exchange(operation)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", operation.Name, err)
	}
	return reply, nil
}

func (c *Client) exchange(operation *element.Element) (*element.Element, error) {
	limit, cancel := c.login.within(context.Background())
	defer cancel()
	defer context.AfterFunc(limit, func() { c.end(context.Cause(limit)) })()
	c.lastID++
	id := strconv.Itoa(c.lastID)
	if err := c.send(rpc(operation).With("", "message-id", id)); err != nil {
		c.end(err)
	}
	select {
	case reply := <-c.replies:
		// An error that the device cannot tie to a request has no id.
		refusal, got := errorOf(reply), reply.Attr("message-id")
		if reply.Name == "rpc-reply" && (got == id || got == "" && refusal != nil) {
			return reply, refusal
		}
		c.end(fmt.Errorf("it answered message %s with a <%.40s> of id %.20q", id, reply.Name, got))
	case <-c.life.Done():
	}
	return nil, context.Cause(c.life)
}

func rpc(operation *element.Element) *element.Element {
	return element.New("rpc", operation).In(element.Base)
}

// Close ends the session, with a second's patience.
func (c *Client) Close() error {
	closed := errors.New("the session has been closed")
	defer time.AfterFunc(time.Second, func() { c.end(closed) }).Stop()
	if c.life.Err() == nil {
		_, _ = c.Call(context.Background(), element.New("close-session")) // many hang up without a reply
	}
	c.end(closed)
	return nil
}

// Error is an rpc-error (RFC 6241, section 4.3).
type Error struct {
	Tag, Message, Path string
}

func (e *Error) Error() string {
	text := fmt.Sprintf("the device says %.40s", e.Tag)
	if e.Message != "" {
		text += fmt.Sprintf(": %.300q", e.Message)
	}
	if e.Path != "" {
		text += fmt.Sprintf(" at %.300q", e.Path)
	}
	return text
}

func errorOf(reply *element.Element) error {
	for _, e := range reply.All("rpc-error") {
		if e.Value("error-severity") != "warning" {
			return &Error{Tag: strings.Join(strings.Fields(e.Value("error-tag")), " "), Message: e.Value("error-message"), Path: e.Value("error-path")}
		}
	}
	return nil
}
