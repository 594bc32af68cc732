package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.linux.code.Image;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.Places;
import dev.kvmsim.linux.memory.Remedy;
import java.util.HashMap;
import java.util.Map;

/** Tells the glue and the other services where a workaround for a known fault of Linux applies. */
public final class FindingService {
    private final Kernel kernel;
    private final Image image;
    private final Places places;
    private final boolean refreshesWaiterKeys;
    private final Map<Integer, Boolean> wakingFunctions = new HashMap<>();

    FindingService(Kernel kernel, Image image, Places places) {
        this.kernel = kernel;
        this.image = image;
        this.places = places;
        refreshesWaiterKeys = places.has("try_to_take_rt_mutex", Remedy.REFRESH_WAITER_KEYS);
    }

    @Import("sim_wakes_tasks_kthreads")
    public boolean wakesTasksKthreads(int function) {
        return wakingFunctions.computeIfAbsent(
                function,
                pointer -> image.functionAt(pointer)
                        .filter(name -> places.has(name, Remedy.WAKE_TASKS_KTHREADS))
                        .isPresent());
    }

    @Import("sim_releases_tick")
    public boolean releasesTick() {
        return places.has("__rcu_irq_enter_check_tick", Remedy.RELEASE_TICK);
    }

    @Import("sim_recalls_top_waiter")
    public boolean recallsTopWaiter() {
        return places.has("try_to_take_rt_mutex", Remedy.RECALL_TOP_WAITER);
    }

    @Import("sim_refreshes_waiter_keys")
    public boolean refreshesWaiterKeys() {
        return refreshesWaiterKeys;
    }

    @Import("sim_resumes_chain_walk")
    public boolean resumesChainWalk() {
        return places.has("rt_mutex_adjust_prio_chain", Remedy.RESUME_CHAIN_WALK);
    }

    @Import("sim_keeps_random_positive")
    public boolean keepsRandomPositive(int returnAddress) {
        return callerHas(returnAddress, Remedy.POSITIVE_RANDOM);
    }

    @Import("sim_orders_pending_timer")
    public boolean ordersPendingTimer(int returnAddress) {
        return callerHas(returnAddress, Remedy.ORDER_PENDING_TIMER);
    }

    @Import("sim_skips_absent_cpus")
    public boolean skipsAbsentCpus(int returnAddress) {
        return callerHas(returnAddress, Remedy.SKIP_ABSENT_CPUS);
    }

    /** Whether the innermost function of the tree that is running has that workaround. It walks the stack. */
    boolean appliesHere(Remedy remedy) {
        return kernel.console()
                .placeInC(kernel.current())
                .filter(place -> places.has(place.substring(0, place.indexOf(' ')), remedy))
                .isPresent();
    }

    private boolean callerHas(int returnAddress, Remedy remedy) {
        int place = returnAddress - AddressMap.PLACES;
        return place >= 0 && place < places.count() && places.has(place, remedy);
    }
}
