# Runs a sweep as an indexed Job. The last share to end writes report.html and runs.csv beside the shares.
#
#   kubectl create configmap ripbed-sweep --from-file=topology.yml
#   kubectl apply -f kubernetes.yml
#
# It needs an image of Node with ripbed installed, and a ReadWriteMany claim called ripbed-results.
apiVersion: batch/v1
kind: Job
metadata:
  name: ripbed-sweep
spec:
  completionMode: Indexed
  # RIPBED_SHARDS below must be the same.
  completions: 8
  parallelism: 8
  # A pod that is evicted or killed is replaced, and goes on from its rows.
  backoffLimit: 24
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: share
          image: YOUR-IMAGE
          env:
            - { name: RIPBED_SHARDS, value: '8' }
            - { name: TOPOLOGY, value: /topology/topology.yml }
          workingDir: /results
          command: [sh, -ec]
          args:
            - |
              # Exit 1 is a failed run, which the report shows. Another attempt would give the same.
              ripbed sweep "$TOPOLOGY" --seeds 20 --shard auto --results . --jobs 1 || [ $? = 1 ]
              mkdir -p ended && touch "ended/$JOB_COMPLETION_INDEX"
              [ "`ls ended | wc -l`" -eq "$RIPBED_SHARDS" ] || exit 0
              # Two shares may end together, so each writes under a name of its own first.
              own=ended-$JOB_COMPLETION_INDEX
              ripbed report share-*.jsonl --output "$own.html" --csv "$own.csv" || [ $? = 1 ]
              mv "$own.html" report.html && mv "$own.csv" runs.csv
          resources:
            requests: { cpu: '1', memory: 1Gi }
          volumeMounts:
            - { name: topology, mountPath: /topology }
            - { name: results, mountPath: /results }
      volumes:
        - { name: topology, configMap: { name: ripbed-sweep } }
        - { name: results, persistentVolumeClaim: { claimName: ripbed-results } }
