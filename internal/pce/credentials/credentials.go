// Package credentials reads the keys and certificates of either end of PCEP.
// Using them is left to the server and the client.
package credentials

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"

	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/pce/tcpmd5"
)

// TLS returns a configuration for a PCE or a PCC, with which each end checks
// the other's certificate (RFC 8253, section 3.4).
func TLS(files config.TLS) (*tls.Config, error) {
	own, err := tls.LoadX509KeyPair(files.Certificate, files.Key)
	if err != nil {
		return nil, fmt.Errorf("read the certificate %s and its key %s: %w", files.Certificate, files.Key, err)
	}
	pem, err := os.ReadFile(files.CA)
	if err != nil {
		return nil, fmt.Errorf("read the certificate authorities: %w", err)
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no PEM certificate", files.CA)
	}
	return &tls.Config{
		MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{own},
		RootCAs: authorities, ClientCAs: authorities, ClientAuth: tls.RequireAndVerifyClientCert,
	}, nil
}

// MD5 returns a TCP-MD5 key.
func MD5(where config.Secret) (string, error) {
	key, err := where.Read()
	if err != nil {
		return "", err
	}
	return key, tcpmd5.Check(key)
}
