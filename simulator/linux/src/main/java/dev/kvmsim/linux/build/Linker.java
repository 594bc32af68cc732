package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Links objects of the cache into an image. */
record Linker(LlvmTool wasmLd, List<String> flags, BuildCache cache, Jobs jobs) {
    private static final String IMAGE = "vmlinux.wasm";
    private static final Pattern OBJECT = Pattern.compile("\\bobject-([0-9]+)\\.o\\b");

    /** {@code objects} holds the entry of each source, in link order. */
    byte[] link(SequencedMap<Source, Path> objects, Layout layout) throws IOException {
        List<String> identity = new ArrayList<>(flags);
        identity.add(wasmLd.version());
        objects.values().forEach(entry -> identity.add(String.valueOf(entry.getFileName())));
        Path entry = cache.findOrMake(BuildCache.key("image", identity), draft -> {
            try (Scratch work = cache.scratch()) {
                List<String> arguments = new ArrayList<>(flags);
                arguments.addAll(List.of("-o", IMAGE));
                List<Path> sources = new ArrayList<>();
                for (Map.Entry<Source, Path> object : objects.entrySet()) {
                    arguments.add("object-" + sources.size() + ".o");
                    work.link(arguments.getLast(), object.getValue().resolve(Clang.OUTPUT));
                    sources.add(layout.locate(object.getKey().name()));
                }
                jobs.run(() -> wasmLd.tool().check(work.path(), arguments, text -> withSources(text, sources)));
                Files.move(work.resolve(IMAGE), draft.resolve(IMAGE));
            }
        });
        return Files.readAllBytes(entry.resolve(IMAGE));
    }

    /** wasm-ld repeats itself for each use of a symbol. */
    private static String withSources(String messages, List<Path> sources) {
        Set<String> seen = new HashSet<>();
        return OBJECT.matcher(messages.lines()
                        .filter(line -> !line.contains("undefined") || seen.add(line))
                        .collect(Collectors.joining("\n")))
                .replaceAll(object -> Matcher.quoteReplacement(
                        sources.get(Integer.parseInt(object.group(1))).toString()));
    }
}
