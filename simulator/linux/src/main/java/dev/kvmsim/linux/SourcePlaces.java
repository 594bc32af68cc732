package dev.kvmsim.linux;

import dev.kvmsim.linux.code.Image;
import dev.kvmsim.linux.memory.Places;
import dev.kvmsim.linux.symbols.Frame;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The places of one image by their lines of source, with the workarounds that apply at them. */
final class SourcePlaces implements Places {
    private final String[] names;
    private final boolean[] acquires;
    private final Set<KnownFinding> applied = new LinkedHashSet<>();

    SourcePlaces(Image image, List<KnownFinding> workarounds) {
        names = new String[image.places()];
        acquires = new boolean[names.length];
        Map<Frame, String> shared = new HashMap<>();
        for (int place = 0; place < names.length; place++) {
            Frame frame = image.tellingFrame(place).orElse(new Frame("", "?", 0, false));
            names[place] = shared.computeIfAbsent(
                    frame, each -> each.file().substring(each.file().lastIndexOf('/') + 1) + ":" + each.line());
            for (KnownFinding finding : workarounds) {
                if (finding.function().equals(frame.function())) {
                    applied.add(finding);
                    acquires[place] |= finding.remedy().equals(KnownFinding.ACQUIRE_LOADS);
                }
            }
        }
    }

    /** The workarounds whose functions the image has. */
    List<KnownFinding> applied() {
        return List.copyOf(applied);
    }

    @Override
    public int count() {
        return names.length;
    }

    @Override
    public String name(int place) {
        return names[place];
    }

    @Override
    public boolean acquires(int place) {
        return acquires[place];
    }
}
