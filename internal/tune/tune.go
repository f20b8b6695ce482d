// Package tune overrides constants from the environment while they are measured.
package tune

import (
	"os"
	"strconv"
)

// F returns the variable T_name, or value.
func F(name string, value float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv("T_"+name), 64); err == nil {
		return v
	}
	return value
}
