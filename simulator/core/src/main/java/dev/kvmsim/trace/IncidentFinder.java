package dev.kvmsim.trace;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.OracleListener;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Notes a run's {@link Incident}. It does nothing until something fails, so every run has one. */
public final class IncidentFinder implements OracleListener {
    private final Machine machine;
    private final List<Incident.Suspect> suspects = new ArrayList<>();
    private @Nullable Incident first;

    public IncidentFinder(Kernel kernel) {
        machine = kernel.machine();
        kernel.console().onAlarm(() -> {
            if (first == null) {
                first = new Incident(machine.steps(), machine.elapsed(), true, suspects);
            }
        });
    }

    @Override
    public void blamed(Span span) {
        if (first == null) {
            suspects.add(suspect(span));
        }
    }

    private static Incident.Suspect suspect(Span span) {
        return new Incident.Suspect(
                span.serial(), span.isReader(), span.what(), span.task().toString(), span.firstStep());
    }

    /** Ask once the machine has stopped. */
    public Incident incident() {
        return first != null ? first : new Incident(machine.steps(), machine.elapsed(), false, List.of());
    }
}
