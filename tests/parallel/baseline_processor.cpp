// Takes the place of the compiler's own record of the processor's features, and reports none. A
// program that is linked with this picks the baseline version of every kernel.

extern "C" {
unsigned __cpu_model[8];
unsigned __cpu_features2[16];
int __cpu_indicator_init() { return 0; }
}
