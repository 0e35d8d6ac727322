// Package api holds the JSON that the gateway speaks, over MQTT and HTTP, as Go types.
//
// Later releases add fields and constants, so write struct literals with field names.
package api
