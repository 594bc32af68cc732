package dev.kvmsim.run.sweep;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Durations;
import dev.kvmsim.scenario.Spelling;
import dev.kvmsim.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** A value in a plan's file that knows its place, so that every complaint names the line and the key. */
final class PlanNode {
    private static final JsonMapper AS_TYPED = JsonMapper.builder()
            .enable(
                    JsonReadFeature.ALLOW_JAVA_COMMENTS,
                    JsonReadFeature.ALLOW_YAML_COMMENTS,
                    JsonReadFeature.ALLOW_TRAILING_COMMA)
            .build();

    private final Path file;
    private final Map<String, Integer> lineByPointer;
    private final String pointer;
    private final JsonNode value;

    private PlanNode(Path file, Map<String, Integer> lineByPointer, String pointer, JsonNode value) {
        this.file = file;
        this.lineByPointer = lineByPointer;
        this.pointer = pointer;
        this.value = value;
    }

    static PlanNode read(Path file) {
        try {
            String text = TextFile.read(file);
            Map<String, Integer> lines = new HashMap<>();
            try (JsonParser json = AS_TYPED.createParser(text)) {
                json.enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);
                while (json.nextToken() != null) {
                    lines.putIfAbsent(
                            json.getParsingContext().pathAsPointer().toString(),
                            json.currentTokenLocation().getLineNr());
                    if (json.getParsingContext().inRoot() && json.nextToken() != null) {
                        throw new BadInput(
                                file + ":" + json.currentTokenLocation().getLineNr(), "there is more after the plan");
                    }
                }
            }
            return new PlanNode(file, lines, "", AS_TYPED.readTree(text));
        } catch (JsonProcessingException e) {
            String line = e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr();
            String cause = e.getOriginalMessage().lines().findFirst().orElse("");
            throw new BadInput(file + line, "not valid JSON: " + cause.replaceFirst(" \\((start marker|for ).*", ""));
        } catch (IOException e) {
            throw new BadInput(file, e);
        }
    }

    /** Such as {@code nightly.json:12: matrix[2].seeds}. */
    String place() {
        String path = pointer.replaceAll("/([0-9]+)", "[$1]").replace('/', '.').replaceFirst("^\\.", "");
        return file + ":" + lineByPointer.getOrDefault(pointer, 1) + (path.isEmpty() ? "" : ": " + path);
    }

    BadInput bad(String cause) {
        return new BadInput(place(), cause);
    }

    void requireObjectOf(List<String> keys) {
        if (!value.isObject()) {
            throw bad("expected an object, in braces");
        }
        value.fieldNames().forEachRemaining(key -> {
            if (!keys.contains(key)) {
                throw child(key, value.path(key)).bad(Spelling.unknown("key", key, keys));
            }
        });
    }

    Optional<PlanNode> get(String key) {
        return value.has(key) ? Optional.of(child(key, value.path(key))) : Optional.empty();
    }

    boolean isList() {
        return value.isArray();
    }

    boolean isEmptyList() {
        return isList() && value.isEmpty();
    }

    /** A list's elements. Any other value stands for a list of one. */
    List<PlanNode> elements() {
        if (!value.isArray()) {
            return List.of(this);
        }
        if (value.isEmpty()) {
            throw bad("the list is empty, so nothing would run");
        }
        return IntStream.range(0, value.size())
                .mapToObj(i -> child(String.valueOf(i), value.path(i)))
                .toList();
    }

    String text() {
        if (!value.isTextual() || value.asText().indexOf('\0') >= 0) {
            throw bad("expected a string, not " + Spelling.quote(value.toString()));
        }
        return value.asText().strip();
    }

    long number(long least, long most) {
        if (!value.isIntegralNumber() || !value.canConvertToLong() || value.asLong() < least || value.asLong() > most) {
            throw bad("expected a whole number" + (most == Long.MAX_VALUE ? "" : " from " + least + " to " + most)
                    + ", not " + Spelling.quote(value.toString()));
        }
        return value.asLong();
    }

    long seconds() {
        return Durations.seconds(place(), value.isNumber() ? value.asText() : text());
    }

    /** A relative path starts at the plan's own directory. */
    String path() {
        return file.toAbsolutePath().resolveSibling(text()).normalize().toString();
    }

    private PlanNode child(String key, JsonNode child) {
        return new PlanNode(file, lineByPointer, pointer + "/" + key, child);
    }
}
