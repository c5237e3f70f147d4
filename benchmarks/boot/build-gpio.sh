#!/usr/bin/env bash
# Inside a Debian root, compiles gpio-sim for its kernel and lgpio for its Python, into /built.
set -euo pipefail
release=$(ls /usr/lib/modules)
series=$(cut --delimiter . --fields 1,2 <<<"$release")

apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "linux-headers-$release" "linux-source-$series" gcc libc6-dev make python3-dev swig xz-utils >/dev/null

mkdir /module && cd /module
tar --extract --file "/usr/src/linux-source-$series.tar.xz" --transform 's,.*/,,' --wildcards \
    '*/drivers/gpio/gpio-sim.c' '*/drivers/gpio/gpiolib.h' '*/kernel/irq/irq_sim.c'
# The interrupt simulator is written to be built in, and a module may not call irq_to_desc.
sed -i 's/irq_to_desc(\([a-z_]*\))/irq_data_to_desc(irq_get_irq_data(\1))/' irq_sim.c
printf '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n' >>irq_sim.c
echo 'obj-m := irq_sim.o gpio-sim.o' >Kbuild
make --silent --directory "/usr/lib/modules/$release/build" M="$PWD" modules
install -D --mode 644 --target-directory "/built/usr/lib/modules/$release/extra" ./*.ko

python3 -m venv /venv
PYPI=1 /venv/bin/pip install --quiet --target /built/usr/lib/python3/dist-packages lgpio==0.2.2.0
