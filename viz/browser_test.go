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
	page.Result, err = bmc.Check(t.Context(), model, page.Options)
	if err != nil {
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
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(browser), chromedp.WindowSize(500, 1400), chromedp.DisableGPU,
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true))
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
	const helpers = `var chart = i => echarts.getInstanceByDom(all(".plot")[i]),
		inked = c => c.getContext("2d").getImageData(0, 0, c.width, c.height).data.filter((x, i, d) => i % 4 == 0 && x == 0x1f && d[i + 1] == 0x4e).length > 200;`
	for _, condition := range conditions {
		if holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](helpers+condition)); err != nil || !holds {
			b.t.Errorf("%s: false or %v", condition, err)
		}
	}
}

const namesAreText = "all('img').length == 0 && ['h1', '.legend', 'dd', 'th:last-child', '.automata svg', '.times .figures']" +
	".every(s => all(s)[0].textContent.includes(`" + hostile + "`.slice(0, 25)))"

func TestChartsInABrowser(t *testing.T) {
	page := ballPage(t, 10)
	page.ECharts = append(echarts(t), `;"</script><!--"`...)
	open(t, page).expect(namesAreText,
		`all(".plot svg").length == 0 && all(".plot canvas").length == 5 && all(".plot canvas").filter(inked).length == 4`,
		`chart(0).dispatchAction({type: "dataZoom", start: 20, end: 40}); chart(2).getOption().dataZoom[0].start == 20`,
		`var menu = all(".phase .y select")[0]; menu.value = 2; menu.onchange();
		 Math.abs(chart(4).getOption().series[0].data.at(-1)[1] - 5) < 1e-3`)
}

func TestLiveChartsKeepShortTimesAndSmallChanges(t *testing.T) {
	page := witnessPage(t, `p' = 0.1; c' = 1; invt: c <= 0.004; jump: c = 0.004 ==> c' = 0;
		init: p = 101325, c = 0; within 1; goal: t = 0.01;`, 2)
	page.ECharts = echarts(t)
	open(t, page).expect(
		`var dashed = chart(0).getZr().storage.getDisplayList().filter(e => Array.isArray(e.style.lineDash));
		 var times = dashed.map(e => chart(0).convertFromPixel("grid", e.shape.points[0])[0]);
		 times.length == 2 && times.every((t, i) => Math.abs(t - 0.004 * (i + 1)) < 1e-6)`,
		`var labels = chart(0).getZr().storage.getDisplayList().map(e => e.style.text).filter(s => s?.startsWith("101325"));
		 labels.length > 3 && new Set(labels).size == labels.length`,
		`var ramp = chart(0).getOption().series.find(s => s.type == "line").data;
		 ramp.every(([t, p]) => Math.abs(p - 101325 - 0.1 * t) < 1e-6)`,
		`var more = all(".more")[0]; more.selectedIndex = 1; more.onchange(); inked(all(".times canvas")[1])`)
}

func TestSVGInANarrowWindow(t *testing.T) {
	open(t, ballPage(t, 10)).expect(namesAreText,
		`all("canvas").length == 0 && all(".run").length == 4 && all(".run").every(p => p.getBoundingClientRect().width > 300)`,
		`all(".plot text").every(e => e.textContent.trim() == "" || e.getBoundingClientRect().height >= 12)`,
		`document.body.scrollWidth <= innerWidth && all(".arrow.taken").length == 2 && all("tr").length == 12`)
}

func TestEnclosuresInABrowser(t *testing.T) {
	page := ballPage(t, 4)
	var err error
	page.Outline, err = bmc.Enclose(t.Context(), page.Model, page.Options)
	if err != nil {
		t.Fatal(err)
	}
	page.ECharts = echarts(t)
	open(t, page).expect(`all(".verdict")[0].textContent == "unsat" && all(".plot canvas").length == 3`,
		`chart(0).getOption().series.map(s => s.name).join() == "goal,edge,envelope"`)
}

func TestAClickOnTheMapShowsARun(t *testing.T) {
	page := mapPage(t, "a,b")
	page.Model.Variables[2].Title = hostile
	open(t, page).expect(
		fmt.Sprintf(`all("[data-cell]").length == %d && all("#run svg").length == 0`, len(page.Map.Cells)),
		`all("[data-cell]")[0].dispatchEvent(new Event("click")); all("#run")[0].textContent.includes("no witness")`,
		`all("[data-cell]").at(-1).dispatchEvent(new Event("click")); all("#run .run").length == 1 && all(".chosen").length == 1`,
		`all("#run p")[0].textContent.includes("reaches the goal") && all("img").length == 0`)
}

func TestThePinnedReleaseIsTheTestedOne(t *testing.T) {
	var html strings.Builder
	hash := sha512.Sum384(echarts(t))
	if err := ballPage(t, 10).WriteHTML(&html); err != nil || !strings.Contains(html.String(), base64.StdEncoding.EncodeToString(hash[:])) {
		t.Errorf("the page does not pin this copy of ECharts (%v)", err)
	}
}
