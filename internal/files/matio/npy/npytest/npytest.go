// Package npytest makes .npy files for tests, without the code that they test.
package npytest

import (
	"encoding/binary"
	"fmt"
)

// Array returns a .npy file of the given values, which are written in the order that descr names.
func Array(descr string, fortran bool, shape string, values any) string {
	byColumns, order := "False", binary.ByteOrder(binary.LittleEndian)
	if fortran {
		byColumns = "True"
	}
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, byColumns, shape)
	file, err := binary.Append(append([]byte{0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, byte(len(header)), 0}, header...), order, values)
	if err != nil {
		panic(err)
	}
	return string(file)
}
