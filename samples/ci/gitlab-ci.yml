# Include it from .gitlab-ci.yml, and put your program in the place of ./build/game.
# It expects vktrail's sources in third_party/vktrail, as a submodule, and a baseline that
# `vktrail-ci accept` has made.
vktrail:
  # A fixed image keeps lavapipe, and so the pixels, the same from run to run.
  image: debian:13
  variables:
    GIT_SUBMODULE_STRATEGY: recursive
    VKTRAIL_CI_PIXELS: last
  before_script:
    - apt-get update && apt-get install -y xvfb xauth
    - cd third_party/vktrail
    - ./run deps
    - cmake -B build -DVKT_GUI=OFF
    - cmake --build build --parallel "$(nproc)"
    - cmake --install build
    - install samples/ci/vktrail-ci /usr/local/bin
    - cd "$CI_PROJECT_DIR"
    - cmake -B build && cmake --build build
  script:
    - vktrail-ci capture menu ./build/game --scene menu --frames 60
    - vktrail-ci capture forest ./build/game --scene forest --frames 60
    - vktrail-ci check
  artifacts:
    when: always
    paths: [vktrail-output]
    expire_in: 1 week
    reports:
      junit: vktrail-output/report.xml
