package dev.kvmsim.vary;

import dev.kvmsim.boot.Flavours;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.rcu.tree.TreeParams;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Draws a try's CPUs, the geometry of its combining tree, and which CPUs are offloaded. */
final class ShapeVariations {
    private static final int WIDEST_LEAF = 32;

    private ShapeVariations() {}

    static void vary(VariedSettings varied) {
        cpus(varied);
        if (!Flavours.isTiny(varied.settings())) {
            leaves(varied);
            offloading(varied);
        }
    }

    private static void cpus(VariedSettings varied) {
        int cpus = KernelParams.presentCpus(varied.settings());
        SeededRandom random = varied.random(KernelParams.NR_CPUS.name());
        if (cpus <= 2
                || varied.keeps(KernelParams.MAXCPUS)
                || varied.keeps(KernelParams.CONFIG_NR_CPUS)
                || varied.keeps(KernelParams.NR_CPUS)
                || random.oneIn(5)) {
            return;
        }
        long fewer = random.scale(2, cpus);
        varied.set(random.oneIn(5) ? KernelParams.MAXCPUS : KernelParams.NR_CPUS, fewer);
    }

    /** Linux sizes its nodes for the Kconfig options, and does not check that a narrower leaf fits in them. */
    private static void leaves(VariedSettings varied) {
        Settings settings = varied.settings();
        int cpus = KernelParams.possibleCpus(settings);
        int fanout = settings.get(TreeParams.FANOUT);
        List<Integer> room =
                levels(settings.get(KernelParams.CONFIG_NR_CPUS), settings.get(TreeParams.CONFIG_FANOUT_LEAF), fanout);
        List<Integer> widths = IntStream.rangeClosed(2, Math.min(cpus, WIDEST_LEAF))
                .filter(leaf -> fits(levels(cpus, leaf, fanout), room))
                .boxed()
                .toList();
        if (!widths.isEmpty()) {
            varied.sometimes(
                    2, TreeParams.FANOUT_LEAF.name(), random -> widths.get((int) random.scale(1, widths.size()) - 1));
        }
    }

    /** How many nodes each level has. */
    private static List<Integer> levels(int cpus, int leaf, int fanout) {
        List<Integer> levels = new ArrayList<>(List.of(Math.ceilDiv(cpus, leaf)));
        while (levels.getLast() > 1) {
            levels.add(Math.ceilDiv(levels.getLast(), fanout));
        }
        return levels;
    }

    private static boolean fits(List<Integer> levels, List<Integer> room) {
        return levels.size() <= room.size() && sum(levels) <= sum(room);
    }

    private static int sum(List<Integer> numbers) {
        return numbers.stream().mapToInt(Integer::intValue).sum();
    }

    private static void offloading(VariedSettings varied) {
        int cpus = KernelParams.presentCpus(varied.settings());
        if (TreeParams.mayOffload(varied.settings())) {
            varied.sometimes(3, TreeParams.NOCBS.name(), random -> {
                int certain = random.below(cpus);
                return IntStream.range(0, cpus)
                        .filter(cpu -> cpu == certain || random.oneIn(2))
                        .mapToObj(String::valueOf)
                        .collect(Collectors.joining(","));
            });
        }
    }
}
