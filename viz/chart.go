package viz

import (
	"encoding/json"
	"html/template"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
)

// Chart returns the options for ECharts, as JSON that is safe in HTML. They hold no curves: the page's script takes
// those from the SVG, which halves the size of the page.
func (f *figure) Chart() (template.JS, error) {
	hidden := opts.Bool(false)
	chart := charts.NewLine()
	chart.SetGlobalOptions(
		charts.WithAnimation(false),
		charts.WithLegendOpts(opts.Legend{Show: hidden}),
		charts.WithXAxisOpts(opts.XAxis{
			Type: f.x.chartType(), Min: f.x.span[0], Max: f.x.span[1], SplitLine: &opts.SplitLine{Show: hidden},
		}),
		charts.WithYAxisOpts(opts.YAxis{
			Type: f.y.chartType(), Min: f.y.span[0], Max: f.y.span[1], SplitNumber: max(len(f.yTicks())-1, 2),
		}),
	)
	chart.Validate()
	option, err := json.Marshal(chart.JSON())
	if err != nil {
		return "", err
	}
	text, err := json.Marshal(struct {
		Option json.RawMessage
		Rows   []string
		Pair   []int
	}{option, f.y.rows, f.pair})
	return template.JS(text), err
}

func (a axis) chartType() string {
	if a.logarithmic {
		return "log"
	}
	return "value"
}
