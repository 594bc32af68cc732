package dev.kvmsim.linux.build;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The directories in which programs are looked for. */
record SearchPath(List<Path> directories) {
    static SearchPath of(Map<String, String> environment) {
        return new SearchPath(Pattern.compile(":")
                .splitAsStream(environment.getOrDefault("PATH", ""))
                .filter(directory -> !directory.isEmpty())
                .map(directory -> Path.of(directory).toAbsolutePath())
                .toList());
    }

    /** As a shell finds it: a name with a slash is a path. */
    Optional<Tool> find(String name) {
        Stream<Path> places = name.contains("/")
                ? Stream.of(Path.of(name).toAbsolutePath())
                : directories.stream().map(directory -> directory.resolve(name));
        return places.filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
                .findFirst()
                .map(Tool::new);
    }
}
