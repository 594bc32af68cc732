#pragma once

#define current ((struct task_struct *)sim_current())
