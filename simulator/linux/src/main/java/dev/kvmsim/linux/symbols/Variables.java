package dev.kvmsim.linux.symbols;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The variables in static memory, by address and by name. */
final class Variables {
    /** In the order of preference between variables of one name. */
    private enum Visibility {
        GLOBAL,
        FILE,
        FUNCTION
    }

    /** A variable, or the piece of it that starts at an offset in its type. */
    private record Definition(Variable variable, Type type, long offset, Visibility visibility) {}

    private final AddressMap<Variable> byAddress;
    private final Map<String, Definition> byName = new HashMap<>();
    private final Map<Variable, Definition> definitions = new HashMap<>();

    Variables(DebugInfo info) {
        Budget budget = info.budget();
        TypeReader types = new TypeReader(info, budget);
        AddressMap.Builder<Variable> addresses = new AddressMap.Builder<>();
        for (Unit unit : info.units()) {
            Entries entry = info.entry(unit.firstEntry(), budget);
            while (entry.next(Tag.VARIABLE)) {
                // String literals have no name, and nor have the locals of an inlined call.
                if (!entry.has(Attribute.NAME)) {
                    continue;
                }
                for (Piece piece :
                        entry.expression(Attribute.LOCATION).map(Piece::of).orElse(List.of())) {
                    budget.spendOnObject();
                    Variable variable = define(entry, piece, types.at(entry.reference(Attribute.TYPE)));
                    if (variable.size() > 0) { // An empty struct shares its address with its neighbour.
                        addresses.add(variable.address(), variable);
                    }
                }
            }
        }
        byAddress = addresses.build();
    }

    private Variable define(Entries entry, Piece piece, Type type) {
        int size = piece.size() == Piece.WHOLE ? type.size() : piece.size();
        Variable variable = new Variable(entry.name(), piece.address(), size);
        Definition definition = new Definition(variable, type, piece.offset(), visibility(entry));
        definitions.put(variable, definition);
        if (!piece.split()) {
            byName.merge(
                    variable.name(),
                    definition,
                    (first, later) -> later.visibility().compareTo(first.visibility()) < 0 ? later : first);
        }
        return variable;
    }

    private static Visibility visibility(Entries entry) {
        if (entry.has(Attribute.EXTERNAL)) {
            return Visibility.GLOBAL;
        }
        return entry.depth() == 1 ? Visibility.FILE : Visibility.FUNCTION;
    }

    Optional<Variable> at(int address) {
        int index = byAddress.floor(address);
        if (index < 0) {
            return Optional.empty();
        }
        Variable below = byAddress.value(index);
        return Integer.toUnsignedLong(address - below.address()) < below.size() ? Optional.of(below) : Optional.empty();
    }

    Optional<Variable> named(String name) {
        return Optional.ofNullable(byName.get(name)).map(Definition::variable);
    }

    /** Those that are in one piece, in order of address. */
    List<Variable> whole() {
        return definitions.values().stream()
                .filter(definition ->
                        definition.variable().size() == definition.type().size())
                .map(Definition::variable)
                .sorted(Comparator.comparingInt(Variable::address).thenComparing(Variable::name))
                .toList();
    }

    Optional<DataType> typeOf(Variable variable, Structs structs) {
        return Optional.ofNullable(definitions.get(variable))
                .map(definition -> new DataType(definition.type(), definition.offset(), structs));
    }
}
