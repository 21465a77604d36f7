package web

import (
	"errors"
	"net"
	"net/http"
	"net/netip"
	"strings"
)

// contentPolicy lets the page load nothing but its own files, and be framed by no other.
const contentPolicy = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard refuses what another site's page could send: a request under a name that was made to
// resolve to this machine, or one from a foreign origin.
func guard(listenHost string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-store")
		switch origin := r.Header.Get("Origin"); {
		case !knownHost(r.Host, listenHost):
			refuse(w, http.StatusForbidden, errors.New("the workbench does not answer to this host name"))
		case origin != "" && !strings.EqualFold(origin, "http://"+r.Host):
			refuse(w, http.StatusForbidden, errors.New("the workbench answers its own page only"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// knownHost accepts loopback. A server open to the network also accepts the name it was given, and
// any address in numbers, which no other site can be served from.
func knownHost(header, listenHost string) bool {
	host, _, err := net.SplitHostPort(header)
	if err != nil {
		host = strings.Trim(header, "[]")
	}
	if IsLoopback(host) || IsLoopback(listenHost) {
		return IsLoopback(host)
	}
	_, err = netip.ParseAddr(host)
	return err == nil || strings.EqualFold(host, listenHost)
}

// IsLoopback reports whether only this machine can reach a host.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
