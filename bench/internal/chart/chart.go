// Package chart draws plots as SVG.
package chart

import (
	"fmt"
	"html"
	"math"
	"os"
	"strings"
)

// Colors can be told apart with any colour vision.
var Colors = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7"}

// An Axis runs from its first tick to its last.
type Axis struct {
	Title  string
	Ticks  []float64
	Labels []string // of the ticks
	Log    bool
}

func (a Axis) fraction(value float64) float64 {
	from, to := a.Ticks[0], a.Ticks[len(a.Ticks)-1]
	if a.Log {
		return math.Log(value/from) / math.Log(to/from)
	}
	return (value - from) / (to - from)
}

// A Series is points of one colour.
type Series struct {
	Name   string // in the legend, unless it is ""
	Color  string
	Points [][2]float64
	Dashed bool
	Dots   bool // in place of a line
}

// Write draws series in a file.
func Write(path, title string, x, y Axis, series []Series) error {
	const left, top, width = 130.0, 60.0, 600.0
	height := max(260, 22*float64(len(y.Ticks)))
	var svg strings.Builder
	put := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	text := func(x, y float64, attributes, text string) {
		put(`<text x="%.1f" y="%.1f" %s>%s</text>`, x, y, attributes, html.EscapeString(text))
	}
	across := func(value float64) float64 { return left + width*x.fraction(value) }
	down := func(value float64) float64 { return top + height*(1-y.fraction(value)) }

	put(`<svg xmlns="http://www.w3.org/2000/svg" width="%v" height="%v" font-family="sans-serif" font-size="12">`, left+width+50, top+height+50)
	put(`<rect width="100%%" height="100%%" fill="white"/>`)
	text(left, 22, `font-size="14" font-weight="bold"`, title)
	for i, tick := range x.Ticks {
		put(`<path d="M%.1f %v v%v" stroke="#ddd"/>`, across(tick), top, height)
		text(across(tick), top+height+18, `text-anchor="middle"`, x.Labels[i])
	}
	for i, tick := range y.Ticks {
		put(`<path d="M%v %.1f h%v" stroke="#ddd"/>`, left, down(tick), width)
		text(left-8, down(tick)+4, `text-anchor="end"`, y.Labels[i])
	}
	text(left+width/2, top+height+40, `text-anchor="middle"`, x.Title)
	text(-top-height/2, left-70, `text-anchor="middle" transform="rotate(-90)"`, y.Title)
	legend := left
	for _, s := range series {
		var points []string
		for _, p := range s.Points {
			if points = append(points, fmt.Sprintf("%.1f,%.1f", across(p[0]), down(p[1]))); s.Dots {
				put(`<circle cx="%.1f" cy="%.1f" r="4.5" fill="%s"/>`, across(p[0]), down(p[1]), s.Color)
			}
		}
		if dashes := map[bool]string{true: "5 4", false: "none"}[s.Dashed]; !s.Dots {
			put(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s"/>`, strings.Join(points, " "), s.Color, dashes)
		}
		if s.Name != "" {
			text(legend, 44, `fill="`+s.Color+`" font-weight="bold"`, s.Name)
			legend += 24 + 7.5*float64(len(s.Name))
		}
	}
	put("</svg>")
	return os.WriteFile(path, []byte(svg.String()), 0o644)
}
