package viz_test

import (
	"bytes"
	"context"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/dreach-go/dreach/bmc"
	"github.com/dreach-go/dreach/drh"
	"github.com/dreach-go/dreach/internal/explore"
	"github.com/dreach-go/dreach/models"
	"github.com/dreach-go/dreach/smt"
	"github.com/dreach-go/dreach/viz"
)

const hostile = `=</script><img src=x onerror="console.error(1)">__f__{a}`

func ballPage(t *testing.T, depth int) *viz.Page {
	example, _ := models.Find("bouncing_ball")
	model, err := drh.Parse(example.File, []byte(example.Text), drh.Options{})
	if err != nil {
		t.Fatal(err)
	}
	page := &viz.Page{Name: hostile, Model: model, Options: bmc.Options{MaxDepth: depth}}
	if page.Result, err = bmc.Check(t.Context(), model, page.Options); err != nil {
		t.Fatal(err)
	}
	// No file can hold such names, but a program that builds its own model can.
	model.Components[0].Modes[0].Name, model.Goals[0].Text = hostile, hostile
	*model.Variables[2].Now = *smt.Var(hostile, smt.Real)
	return page
}

func TestNamesStayTextInCSV(t *testing.T) {
	var table strings.Builder
	if err := ballPage(t, 10).WriteCSV(&table); err != nil {
		t.Fatal(err)
	}
	quoted := `"'` + strings.ReplaceAll(hostile, `"`, `""`) + `"`
	if !strings.HasPrefix(table.String(), "run,step,mode,time,x,v,"+quoted+"\n0,0,"+quoted+",0,") {
		t.Errorf("got %.300s", table.String())
	}
}

// need skips a test for want of a tool, unless all tools are required.
func need(t *testing.T, tool string, err error) {
	if err != nil && os.Getenv("DREACH_REQUIRE_TOOLS") != "" {
		t.Fatalf("%s is required: %v", tool, err)
	} else if err != nil {
		t.Skipf("%s is not at hand", tool)
	}
}

func echarts(t *testing.T) []byte {
	library, err := os.ReadFile(os.Getenv("DREACH_TEST_ECHARTS"))
	need(t, "a copy of ECharts, named by DREACH_TEST_ECHARTS,", err)
	return library
}

// A tab shows a page in a browser that can reach no host.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func open(t *testing.T, page *viz.Page) tab {
	browser, err := exec.LookPath("chromium")
	need(t, "chromium", err)
	var html bytes.Buffer
	path := filepath.Join(t.TempDir(), "page.html")
	if err := page.WriteHTML(&html); err != nil {
		t.Fatal(err)
	} else if err := os.WriteFile(path, html.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.WindowSize(1040, 1400), chromedp.DisableGPU,
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	messages := chromedp.Console(ctx)
	t.Cleanup(func() {
		defer closeTab()
		const last = "the test is over"
		tab{t, ctx}.expect(`console.log("` + last + `"); true`)
		for m, err := range messages {
			if err != nil || m.Text == last {
				break
			} else if m.Source != "network" && !strings.HasPrefix(m.Text, "Canvas2D") { // about our own reading of pixels
				t.Error("the console says:", m.Text)
			}
		}
	})
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+path)); err != nil {
		t.Fatal(err)
	}
	b := tab{t, ctx}
	t.Cleanup(b.screenshot)
	return b
}

// screenshot saves the page for a person to look at, if DREACH_TEST_SCREENSHOTS names a folder.
func (b tab) screenshot() {
	if folder := os.Getenv("DREACH_TEST_SCREENSHOTS"); folder != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		if err = errors.Join(err, os.WriteFile(filepath.Join(folder, b.t.Name()+".png"), picture, 0o666)); err != nil {
			b.t.Error(err)
		}
	}
}

// expect evaluates JavaScript conditions in turn.
func (b tab) expect(conditions ...string) {
	b.t.Helper()
	const helpers = `var all = s => [...document.querySelectorAll(s)], chart = i => echarts.getInstanceByDom(all(".plot")[i]),
		inked = c => c.getContext("2d").getImageData(0, 0, c.width, c.height).data.filter((x, i, d) => i % 4 == 0 && x == 0x1f && d[i + 1] == 0x4e).length > 500;`
	for _, condition := range conditions {
		if holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](helpers+condition)); err != nil || !holds {
			b.t.Errorf("%s: false or %v", condition, err)
		}
	}
}

const namesAreText = "all('img').length == 0 && ['h1', '.legend span', 'dd:nth-of-type(2)', 'th:last-child'].every(s => all(s)[0].textContent.includes(`" + hostile + "`))"

func TestChartsInABrowser(t *testing.T) {
	page := ballPage(t, 10)
	page.ECharts = append(echarts(t), `;"</script><!--"`...)
	open(t, page).expect(namesAreText,
		`all(".plot svg").length == 0 && all(".plot canvas").length == 4 && all(".plot canvas").every(inked)`,
		`chart(0).dispatchAction({type: "dataZoom", start: 20, end: 40}); chart(2).getOption().dataZoom[0].start == 20`,
		`var menu = all(".phase .y select")[0]; menu.value = 2; menu.onchange(); chart(3).getOption().series[0].data.at(-1)[1] == 5`)
}

func TestSVGWhenEChartsCannotLoad(t *testing.T) {
	open(t, ballPage(t, 10)).expect(namesAreText,
		`all("canvas").length == 0 && all(".plot polyline").length == 4 && all(".plot polyline").every(p => p.getBoundingClientRect().width > 300)`,
		`all(".times figure:first-of-type rect").length == 11 && all(".times figure:first-of-type .mark").length == 10 && all("tr").length == 12`)
}

func TestEnclosuresInABrowser(t *testing.T) {
	page := ballPage(t, 4)
	var err error
	if page.Outline, err = bmc.Enclose(t.Context(), page.Model, page.Options); err != nil {
		t.Fatal(err)
	}
	open(t, page).expect(`all(".verdict")[0].textContent == "unsat" && all("figure").length == 3`,
		`all("figure:first-of-type rect[fill='#9dbfe3']").length >= 440 && all("figure:nth-of-type(2) rect[fill='#f3b9b1']").length == 1`)
	page.ECharts = echarts(t)
	open(t, page).expect(`all("canvas").length == 3 && chart(0).getOption().series[0].data.length >= 440`)
}

func TestAClickOnTheMapShowsARun(t *testing.T) {
	page := ballPage(t, 0)
	page.Model.Goals[0].Formula = smt.Le(page.Model.Variables[1].Now, smt.Ratio(-8, 1))
	axes, model, err := explore.Axes(page.Model, "x=1:9,v=-5:0", "1/16")
	if err != nil {
		t.Fatal(err)
	}
	cells, err := (&explore.Sweep{Model: model, Axes: axes}).Run(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	page.Map = &explore.Map{Axes: axes, Cells: cells}
	b := open(t, page)
	b.expect(fmt.Sprintf(`all(".map rect").length == %d && all("#run *").length == 0`, len(cells)),
		`all("rect[fill='#9ccfb0']")[0].dispatchEvent(new Event("click")); all("#run")[0].textContent.includes("no witness")`)
	if err := chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(".map rect:last-of-type"))); err != nil {
		t.Fatal(err)
	}
	b.expect(`all("#run polyline").length == 3 && all("#run p")[0].textContent.includes("reaches the goal") && all(".chosen").length == 1`,
		"all('img').length == 0 && all('#run .label')[2].textContent == `"+hostile+"`")
}

func TestThePinnedReleaseIsTheTestedOne(t *testing.T) {
	var html strings.Builder
	hash := sha512.Sum384(echarts(t))
	if err := ballPage(t, 10).WriteHTML(&html); err != nil || !strings.Contains(html.String(), base64.StdEncoding.EncodeToString(hash[:])) {
		t.Errorf("the page does not pin this copy of ECharts (%v)", err)
	}
}
