package solver

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestNoMessageNamesAFlag respells every text in the code that works on a caller's arrays.
func TestNoMessageNamesAFlag(t *testing.T) {
	text, foreign := regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"`), regexp.MustCompile(`--[a-z]|banner|the file`)
	respelled := 0
	for _, pattern := range []string{"system/*.go", "system/*/*.go", "solve/*/*.go", "stages/*/*.go", "files/matio/arrays.go"} {
		files, _ := filepath.Glob("../internal/" + pattern)
		for _, file := range files {
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			for _, message := range text.FindAllString(string(source), -1) {
				// Options has no κ, so nothing that blames one is ever said.
				if strings.HasSuffix(file, "_test.go") || strings.Contains(message, "--kappa") || !foreign.MatchString(message) {
					continue
				}
				respelled++
				if foreign.MatchString(spelling.Replace(message)) {
					t.Errorf("%s: %s", file, message)
				}
			}
		}
	}
	if respelled == 0 {
		t.Error("no message was found")
	}
}
