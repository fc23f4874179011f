//go:build mpi

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// subnet holds the hosts at 1, 2, … and the launcher at 254.
const subnet = "10.213.0."

// A network is hosts on a bridge. Each is a namespace with a name and interfaces of its own,
// and so is the hub that has the bridge and runs the launcher. None is joined to anything else.
type network struct {
	hub   string   // the process that holds its namespace
	hosts []string // likewise
	shell string   // stands in for ssh
}

// newNamespace returns the id of a process in a new namespace. That has no name, so it goes
// with the process, which ends when its input does, however the test ends.
func newNamespace(t *testing.T) string {
	t.Helper()
	holder := exec.CommandContext(t.Context(), "cat")
	holder.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWUTS}
	_, err := holder.StdinPipe()
	must(t, err)
	if err := holder.Start(); err != nil {
		t.Skipf("cannot make a network namespace, which takes root: %v", err)
	}
	t.Cleanup(func() { _ = holder.Wait() }) // The context has killed it.
	return strconv.Itoa(holder.Process.Pid)
}

func newNetwork(t *testing.T, hosts int) *network {
	t.Helper()
	mpirun(t, hosts) // to skip with the other tests
	n := &network{hub: newNamespace(t), shell: filepath.Join(t.TempDir(), "remote")}
	probe := "ip link add bridge0 type bridge && ip link add type veth"
	if out, err := exec.CommandContext(t.Context(), "nsenter", "-n", "-t", n.hub, "sh", "-c", probe).CombinedOutput(); err != nil {
		t.Skipf("cannot make a bridge and its links, which takes nsenter and iproute2: %v: %s", err, out)
	}
	// The name of a host is its address, so that nothing is looked up.
	const configure = `nsenter -n -u -t "$1" sh -ec "hostname $3; ip link set lo up; ip address add $3/24 dev $2; ip link set $2 up"`
	shell(t, configure, n.hub, "bridge0", subnet+"254")
	script := "#!/bin/sh\ncase $1 in\n"
	for i := range hosts {
		host, address := newNamespace(t), subnet+strconv.Itoa(i+1)
		shell(t, `nsenter -n -t "$1" ip link add "port$2" up master bridge0 type veth peer name eth0 netns "$2"`, n.hub, host)
		shell(t, configure, host, "eth0", address)
		n.hosts = append(n.hosts, host)
		script += fmt.Sprintf("%s) host=%s ;;\n", address, host)
	}
	script += "esac\nshift\nexec nsenter -n -u -t \"$host\" sh -c \"$*\"\n"
	must(t, os.WriteFile(n.shell, []byte(script), 0o700))
	return n
}

// launcher returns the command that starts a daemon on each host, and a rank under it.
func (n *network) launcher() []string {
	var addresses []string
	for i := range n.hosts {
		addresses = append(addresses, subnet+strconv.Itoa(i+1))
	}
	hosts := strings.Join(addresses, ",")
	enter := []string{"nsenter", "-n", "-u", "-t", n.hub, "env"}
	if !openMPI {
		return append(enter, "HYDRA_IFACE=bridge0", "UCX_TLS=self,tcp", "UCX_NET_DEVICES=eth0",
			launcherOf(false), "-launcher", "rsh", "-launcher-exec", n.shell, "-hosts", hosts, "-n", strconv.Itoa(len(n.hosts)))
	}
	for _, setting := range []string{
		"plm=rsh", "plm_rsh_agent=" + n.shell, "plm_rsh_no_tree_spawn=1", "btl=self,tcp",
		"oob_tcp_if_include=" + subnet + "0/24", "btl_tcp_if_include=" + subnet + "0/24",
	} {
		enter = append(enter, "OMPI_MCA_"+setting)
	}
	return append(enter, launcherOf(true), "--bind-to", "none", "--host", hosts, "-n", strconv.Itoa(len(n.hosts)))
}

// sent returns the bytes that a host has put on the bridge, by the kernel's count.
func (n *network) sent(t *testing.T, host int) float64 {
	t.Helper()
	_, counters, _ := strings.Cut(readFile(t, "/proc/"+n.hosts[host]+"/net/dev"), "eth0:")
	bytes, err := strconv.ParseFloat(strings.Fields(counters)[8], 64)
	must(t, err)
	return bytes
}

func (n *network) run(t *testing.T, line string) outcome {
	t.Helper()
	j := newJob(t, n.launcher(), line)
	must(t, j.Start())
	return j.wait()
}

func TestRanksOnANetwork(t *testing.T) {
	const ranks = 4
	n := newNetwork(t, ranks)

	t.Run("labels", func(t *testing.T) {
		inFolder(t, nil)
		qrcut(t, "generate -n 20000 -k 8 --degree 16 --shuffle -o g.qrg")
		want := qrcut(t, "cluster g.qrg -k 8").stdout
		if o := n.run(t, "cluster g.qrg -k 8 -o labels.tsv --report r.json"); o.status != 0 {
			t.Fatalf("got %+v", o)
		}
		if readFile(t, "labels.tsv") != want {
			t.Error("the labels are not those of one process")
		}
		report := parse(t, readFile(t, "r.json"))
		for rank := range ranks {
			counted, reported := n.sent(t, rank), report.number(fmt.Sprintf("ranks.%d.sent_bytes", rank))
			t.Logf("rank %d sent %.0f bytes in products, and its host %.0f in all", rank, reported, counted)
			if !(reported > 1e6 && counted >= reported) {
				t.Errorf("the products of rank %d did not cross the bridge", rank)
			}
		}
	})

	t.Run("a damaged part", func(t *testing.T) {
		inFolder(t, files{"labels.tsv": "old"})
		writeGzipParts(t, "parts", "", slices.Collect(strings.Lines(pathText(400_000))), 50_000)
		must(t, os.Truncate("parts/part-00005.csv.gz", 100_000))
		began := time.Now()
		o := n.run(t, "cluster parts -k 2 -o labels.tsv --report r.json")
		t.Logf("the job ended %v after its start", time.Since(began))
		if o.status != exitFailure || strings.Count(o.stderr, "qrcut: ") != 1 || time.Since(began) > endsWithin {
			t.Errorf("after %v: %+v", time.Since(began), o)
		}
		wantText(t, o.stderr, "part-00005.csv.gz: the gzip data is cut short")
		wantFolder(t, files{"labels.tsv": "old"})
	})

	t.Run("a killed rank", func(t *testing.T) {
		for _, victim := range []int{0, 2} {
			wantKillingEndsJob(t, n.launcher(), ranks, victim)
		}
	})
}
