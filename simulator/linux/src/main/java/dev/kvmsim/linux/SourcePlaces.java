package dev.kvmsim.linux;

import dev.kvmsim.linux.code.Image;
import dev.kvmsim.linux.memory.Places;
import dev.kvmsim.linux.memory.Remedy;
import dev.kvmsim.linux.symbols.Frame;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The places of one image by their lines of source, with the workarounds that apply at them. */
final class SourcePlaces implements Places {
    static final String OURS = "kvm-sim/";

    /** The functions of the headers that reach memory through a volatile pointer, which the image no longer shows. */
    private static final Set<String> VOLATILE = Set.of("generic_test_bit");

    private final Image image;
    private final BitSet volatilePlaces = new BitSet();
    private final String[] names;
    private final int blocks;

    /** A bit for each {@link Remedy}. */
    private final int[] remedies;

    /** A bit for each place that has any. Every marked load asks, and this stays in the host's cache. */
    private final long[] anyRemedy;

    private final List<KnownFinding> applied;

    SourcePlaces(Image image, List<KnownFinding> workarounds) {
        this.image = image;
        blocks = image.blocks().count();
        names = new String[image.places()];
        remedies = new int[names.length];
        anyRemedy = new long[names.length / Long.SIZE + 1];
        String[] functions = new String[names.length];
        Map<Frame, String> shared = new HashMap<>();
        for (int place = 0; place < names.length; place++) {
            Frame frame = image.tellingFrame(place).orElse(new Frame("", "?", 0, false));
            names[place] = shared.computeIfAbsent(frame, SourcePlaces::nameOf);
            volatilePlaces.set(
                    place, image.frames(place).stream().anyMatch(each -> VOLATILE.contains(each.function())));
            functions[place] = frame.function();
        }
        Set<String> present = new HashSet<>(Arrays.asList(functions));
        applied = workarounds.stream()
                .filter(finding -> finding.appliesTo(present))
                .toList();
        for (KnownFinding finding : applied) {
            String function = finding.place();
            for (int place = 0; place < names.length; place++) {
                if (function.equals(functions[place])) {
                    remedies[place] |= finding.toRemedy().bit();
                    anyRemedy[place >>> 6] |= 1L << place;
                }
            }
        }
    }

    /** The tree's files go by their bare names, and ours keep their directory. */
    static String nameOf(Frame frame) {
        String file = frame.file();
        return file.substring(file.startsWith(OURS) ? OURS.length() : file.lastIndexOf('/') + 1) + ":" + frame.line();
    }

    /** The workarounds whose functions the image has. */
    List<KnownFinding> applied() {
        return applied;
    }

    @Override
    public int count() {
        return names.length;
    }

    @Override
    public int blocks() {
        return blocks;
    }

    @Override
    public String name(int place) {
        return names[place];
    }

    @Override
    public boolean has(int place, Remedy remedy) {
        return (anyRemedy[place >>> 6] >>> place & 1) != 0 && (remedies[place] & remedy.bit()) != 0;
    }

    @Override
    public boolean has(String function, Remedy remedy) {
        return applied.stream().anyMatch(finding -> finding.place().equals(function) && finding.toRemedy() == remedy);
    }

    @Override
    public boolean mayRace(int place) {
        return names[place].startsWith("glue/") || volatilePlaces.get(place) || has(place, Remedy.MARK_ACCESSES);
    }

    @Override
    public Optional<String> functionAt(int pointer) {
        return image.functionAt(pointer);
    }
}
