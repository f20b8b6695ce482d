package vecio

import (
	"fmt"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// landscape has two rows of three cells of size 10, with its corner at the origin. The fifth cell has no data.
func landscape() *labels.Names {
	grid := &format.Grid{Columns: 3, Rows: 2, CellWidth: 10, CellHeight: 10}
	return labels.OfUnknowns(&format.Problem{Unknowns: 5, Numbers: []int64{1, 2, 3, 4, 6}, Grid: grid})
}

// pointsOf describes each point as "id[unknowns]".
func pointsOf(text string, names *labels.Names) (described string, err error) {
	points, err := with(text, "points", func(s *textio.Source) ([]Point, error) { return ReadPoints(s, names, "") })
	for _, point := range points {
		described += fmt.Sprint(point.ID, point.Unknowns)
	}
	return described, err
}

func TestPointsGoByTheNamesOfTheirColumns(t *testing.T) {
	const named, numbered = "den[0]lake[4]", "1[0]2[4]"
	for _, test := range [][2]string{
		{"den 5 15\nlake 25 5\n", named},
		{"X,Y,site\n5,15,den\n25,5,lake\n", named},
		{"name,lat,lng\nden,15,5\nlake,5,25\n", named},
		{"name;POINT_Y;POINT_X\nden;15,5;5,5\nlake;5;25\n", named},
		{"X,Y,fid,habitat\n5,15,7,den\n25,5,8,lake\n", named},
		{"name,coords.x1,coords.x2,optional\nden,5,15,TRUE\nlake,25,5,TRUE\n", named},
		{"name,lon,lat,easting,northing\nden,-120,45,5,15\nlake,-121,46,25,5\n", named},
		{",name,geometry\n0,den,POINT (5 15)\n1,lake,POINT Z (25 5 0)\n", named},
		{"WKT,habitat\n\"MULTIPOINT ((5 15))\",den\n\"POINT(25 5)\",lake\n", named},
		{"den,POINT (5 15)\nlake,POINT (25 5)\n", named},
		{"x,y\n5,15\n25,5\n", numbered},
		{"\"\",\"x\",\"y\",\"layer\"\n\"8\",5,15,1\n\"9\",25,5,2\n", numbered},
		{"\"V1\" \"V2\" \"V3\"\n\"8\" 1 5 15\n\"9\" 2 25 5\n", numbered},
		{"x y id\n5 15 1\n25 5 2\n15 15 1\n", "1[0 1]2[4]"},
		{"cell\n1\n6\n", ""},
		{"1\n6\n", ""},
		{"x,y,height\n5,15,3\n25,5,3\n", "!points:3: .*twice"},
		{"x,y,kind,note\n5,15,a,b\n25,5,c,d\n", "!which column has the points' ids"},
		{"id,col,row\n1,1,1\n2,3,2\n", `!where the coordinates are.*"col"`},
		{"id,name\n1,den\n2,lake\n", "!where the coordinates are"},
		{"id,x,y,lon,lat\n1,5,15,25,5\n2,25,5,5,15\n", "!which coordinates"},
		{"id,geometry\n1,POINT (5 15)\n2,POINT EMPTY\n", "!points:3: .*not one point"},
		{"id,x,y\n1,5,15\n2,NA,NA\n", "!points:3: .*NA"},
		{"id,x,y\n1,5,15\nNA,25,5\n", "!points:3: .*missing"},
		{"5 15\n25 5\n", "!coordinates without an id"},
		{"5 15 1\n25 5 2\n", "!XYZ"},
		{"1,5,15\n2,25,5,5\n", "!points:2: .*4 columns"},
	} {
		points, err := pointsOf(test[0], landscape())
		expect(t, test[0], test[1], points, err)
	}
}

func TestAxesGoByName(t *testing.T) {
	for text, want := range map[string]string{"1 2.5\n3 4\n": "[0 1]", "lat,lng\n1,2\n3,4\n": "[1 0]", ",height,y,x\n0,1,2,3\n1,4,5,6\n": "[2 1]"} {
		v, err := with(text, "places", func(s *textio.Source) (*Vectors, error) { return Read(s, &coo.Options{}) })
		if err != nil {
			t.Fatal(err)
		}
		_, err = v.Bind(labels.Numbered(2))
		x, y := v.Axes()
		expect(t, text, want, []int{x, y}, err)
	}
}

func TestValuesOnAGrid(t *testing.T) {
	const one = "[[1.5 0 0 0 -2]]"
	for _, test := range [][2]string{
		{"1.5 5 15\n-2 25 5\n", one},
		{"X Y Z\n5 15 1.5\n25 5 -2\n", one},
		{"id,amps,lat,lon,note\n7,1.5,15,5,a\n8,-2,5,25,b\n", one},
		{",amps,geometry\n0,1.5,POINT (5 15)\n1,-2,POINT (25 5)\n", one},
		{"cell,amps\n1,1.5\n6,-2\n", one},
		{"1 1.5\n6 -2\n", one},
		{"id,amps\n1,1.5\n6,-2\n", "!where the coordinates are"},
		{"x,y\n5,15\n", "!no value"},
		{"5 15 1.5\n25 5 2\n", "!XYZ"},
	} {
		columns, err := bind(test[0], landscape(), coo.Options{})
		expect(t, test[0], test[1], columns, err)
	}
}
