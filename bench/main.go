// Command bench measures qrcut beside SciPy, Spectra, SLEPc, scikit-learn,
// pandas and igraph. Run it through ci/bench.sh, which builds the programs that it times.
// README.md in this directory describes the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

type benchmark struct {
	name, about string
	// run returns its findings as Markdown.
	run func(*bench, context.Context) (string, error)
}

var benchmarks = []benchmark{
	{"speed", "graph in memory to labels, beside five peers on eleven workloads", (*bench).speed},
	{"report", "the table, CSV and chart of the stored runs of speed", (*bench).report},
	{"k2", "as speed, on the four workloads with small gaps at k=2", smallGapsAt(2)},
	{"k64", "the same at k=64", smallGapsAt(64)},
	{"k256", "as speed, on a block model of 100,000 nodes at k=256", (*bench).k256},
	{"roads", "time and peak memory on road maps of 500k and 5M nodes", (*bench).roads},
	{"before", "qrcut beside an earlier build of its worker, in turns", (*bench).before},
	{"portable", "the build without assembly, beside an earlier one and Spectra", (*bench).portable},
	{"assign", "the assignment at 1M × 32, beside scikit-learn's cluster_qr", (*bench).assign},
	{"threads", "one thread and two on the 1M-node model", (*bench).threads},
	{"read", "text file to graph, beside pandas and SciPy", (*bench).read},
	{"file", "the whole command on the 1M-node file, beside SciPy's solve alone", (*bench).file},
	{"memory", "peak memory and time of the command at 1M and 10M nodes", (*bench).memory},
	{"wide", "the command on 2M nodes and 40M edges at k=160", (*bench).wide},
	{"quality", "--tune beside scikit-learn and Leiden on seven labelled graphs", (*bench).quality},
	{"communities", "no k: time, modularity and memory beside Leiden on five large graphs", (*bench).communities},
	{"classes", "no k: AMI beside Leiden on sixteen labelled graphs", (*bench).classes},
	{"families", "the same on generated graphs of seven kinds", (*bench).families},
	{"growth", "no k: peak memory and time of the command at 1M and 10M nodes", (*bench).growth},
	{"points", "100,000 points: the graph beside pynndescent, the whole job beside scikit-learn", (*bench).points},
	{"pointgrowth", "peak memory and time of the command at 100,000 and 1M points", (*bench).pointGrowth},
	{"pointkinds", "time and recall on 100,000 points of four kinds", (*bench).pointKinds},
	{"pointclasses", "AMI on twelve labelled sets of points, beside scikit-learn and Leiden", (*bench).pointClasses},
	{"tunecost", "--tune beside a plain run on gowalla and the 1M-node model", (*bench).tuneCost},
	{"ranks", "two MPI ranks beside one process, and beside SLEPc on two ranks", (*bench).ranks},
	{"prepare", "generate and convert the inputs, which is otherwise done on first use", (*bench).prepare},
}

// bench holds the flags, and the name of the benchmark that is running.
type bench struct {
	current string

	data, cache, results, bin string
	workloads, solvers        []string
	rounds, shrink            int
	limit                     float64
	quick, redo               bool
}

func main() {
	log.SetFlags(log.Ltime)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := execute(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// execute runs the named benchmarks in turn. One that fails does not stop the rest.
func execute(ctx context.Context, args []string) error {
	b := new(bench)
	flags := b.flags()
	var list []benchmark
	for ; len(args) > 0 && !strings.HasPrefix(args[0], "-"); args = args[1:] {
		i := slices.IndexFunc(benchmarks, func(c benchmark) bool { return c.name == args[0] })
		if i < 0 {
			flags.Usage()
			return fmt.Errorf("unknown benchmark %q", args[0])
		}
		list = append(list, benchmarks[i])
	}
	if err := flags.Parse(args); err != nil {
		return err
	}
	if len(list) == 0 || flags.NArg() > 0 {
		flags.Usage()
		return errors.New("name one or more benchmarks, ahead of the flags")
	}
	if err := b.settle(); err != nil {
		return err
	}
	var failures error
	for _, c := range list {
		if err := b.publish(ctx, c); ctx.Err() != nil {
			return errors.New("interrupted; the same command carries on from the stored runs")
		} else if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", c.name, err))
		}
	}
	return failures
}

// publish runs a benchmark, then prints and saves its findings.
func (b *bench) publish(ctx context.Context, c benchmark) error {
	b.current = c.name
	if c.name == "report" {
		b.current = "speed"
	}
	text, err := c.run(b, ctx)
	if err != nil || text == "" {
		return err
	}
	fmt.Print("\n", text, "\n")
	return os.WriteFile(filepath.Join(b.results, b.current+".md"), []byte(text), 0o644)
}

func (b *bench) flags() *flag.FlagSet {
	f := flag.NewFlagSet("bench", flag.ExitOnError)
	f.StringVar(&b.data, "data", os.Getenv("QRCUT_DATA"), "`folder` of the published graphs (default $QRCUT_DATA)")
	f.StringVar(&b.cache, "cache", "bench/cache", "`folder` for generated and converted graphs")
	f.StringVar(&b.results, "results", "", "`folder` for runs and reports (default CACHE/results)")
	f.StringVar(&b.bin, "bin", "bin", "`folder` of the programs that ci/bench.sh builds")
	f.Func("workloads", "comma-separated `names` to run, in order, of "+strings.Join(workloadNames(everyWorkload()), " "),
		choice(&b.workloads, workloadNames(everyWorkload())))
	f.Func("solvers", "speed, k2, k64, k256: comma-separated `names` to run, of "+strings.Join(solverNames(), " "),
		choice(&b.solvers, solverNames()))
	f.IntVar(&b.rounds, "rounds", 3, "runs to take each median over")
	f.Float64Var(&b.limit, "cap", 2, "stop a peer at this `multiple` of the fastest one's time; 0 lets all finish")
	f.BoolVar(&b.quick, "quick", false, "speed: only the small workloads")
	f.BoolVar(&b.redo, "redo", false, "discard the stored runs that would be used, and measure again")
	f.IntVar(&b.shrink, "shrink", 1, "divide the generated graphs' sizes by this, to try the benchmark out")
	f.Usage = func() {
		fmt.Fprint(os.Stderr, "usage: ci/bench.sh BENCHMARK... [flags]\n\n")
		for _, c := range benchmarks {
			fmt.Fprintf(os.Stderr, "  %-11s %s\n", c.name, c.about)
		}
		fmt.Fprintln(os.Stderr)
		f.PrintDefaults()
	}
	return f
}

// choice parses a list of names that must all be known.
func choice(dst *[]string, known []string) func(string) error {
	return func(list string) error {
		*dst = strings.Split(list, ",")
		for _, name := range *dst {
			if !slices.Contains(known, name) {
				return fmt.Errorf("unknown name %q", name)
			}
		}
		return nil
	}
}

// chosen reports whether a name is in a list that stands for all when empty.
func chosen(list []string, name string) bool {
	return len(list) == 0 || slices.Contains(list, name)
}

// settle checks the flags and makes the folders. Shrunk runs get folders of
// their own, so that they never pass for full ones.
func (b *bench) settle() error {
	if b.rounds < 1 || b.shrink < 1 || b.limit != 0 && b.limit < 1 {
		return errors.New("-rounds, -shrink and -cap must be at least 1, or -cap 0")
	}
	if b.results == "" {
		b.results = filepath.Join(b.cache, "results")
	}
	if b.shrink > 1 {
		sub := fmt.Sprint("shrunk-", b.shrink)
		b.cache, b.results = filepath.Join(b.cache, sub), filepath.Join(b.results, sub)
	}
	return errors.Join(os.MkdirAll(b.cache, 0o755), os.MkdirAll(filepath.Join(b.results, "runs"), 0o755))
}
